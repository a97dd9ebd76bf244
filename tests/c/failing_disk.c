/* Preloaded, it makes the file system misbehave as $FAULT says: `fsync`, `close`, `tmpfile` or `link`. */

#define _GNU_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fault_is(const char *name) { return !strcmp(getenv("FAULT"), name); }

static int fail(int number) {
  errno = number;
  return -1;
}

int fsync(int fd) { return fault_is("fsync") ? fail(EDQUOT) : (int)syscall(SYS_fsync, fd); }

int close(int fd) {
  struct stat file;
  int was_written = !fstat(fd, &file) && S_ISREG(file.st_mode) && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
  int result = (int)syscall(SYS_close, fd);
  return was_written && fault_is("close") ? fail(EDQUOT) : result;
}

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  if ((flags & O_TMPFILE) == O_TMPFILE && fault_is("tmpfile")) return fail(EOPNOTSUPP);
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
  return fault_is("link") ? fail(EPERM) : (int)syscall(SYS_linkat, from_folder, from, to_folder, to, flags);
}
