/* Holds a file open as Excel does, which lets others read it and no more, until standard input ends. */
#include <stdio.h>
#include <windows.h>

int main(int count, char **words) {
    DWORD access = GENERIC_READ | GENERIC_WRITE;
    if (count != 2 || CreateFileA(words[1], access, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE)
        return 1;
    puts("holding");
    fflush(stdout);
    while (getchar() != EOF) {}
    return 0;
}
