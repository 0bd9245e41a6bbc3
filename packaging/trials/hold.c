/* Keeps a file open as Excel does, so that others may only read it, until its input ends. */

#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t **arguments) {
    if (count != 2) {
        return 2;
    }
    DWORD access = GENERIC_READ | GENERIC_WRITE;
    if (CreateFileW(arguments[1], access, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE) {
        return 1;
    }
    puts("held");
    fflush(stdout);
    getchar();
    return 0;
}
