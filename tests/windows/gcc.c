/* Stands in for gcc.exe, which Wine lacks. It leaves its arguments in a file, and waits while the test runs the
   cross-compiler on them and removes that file. */
#include <stdio.h>
#include <windows.h>

int main(int count, char **words) {
    FILE *file = fopen("unfinished", "w");
    for (int index = 1; index < count; index++) fprintf(file, "%s\n", words[index]);
    if (fclose(file) != 0 || rename("unfinished", "arguments") != 0) return 1;
    while (GetFileAttributesA("arguments") != INVALID_FILE_ATTRIBUTES) Sleep(20);
    return 0;
}
