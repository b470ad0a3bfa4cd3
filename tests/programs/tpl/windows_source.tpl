#!/usr/bin/env -S tgn jit
// A byte order mark, a first line for the shell, and CRLF.
print(1 +
  2);
