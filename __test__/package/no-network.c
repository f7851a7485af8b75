// Preloaded into a process, this takes its network away and reports each attempt to use it, be it
// from JavaScript or from a native library.

#define _GNU_SOURCE
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

int socket(int domain, int type, int protocol) {
  if (domain == AF_UNIX) return syscall(SYS_socket, domain, type, protocol);
  fputs("network attempt: socket\n", stderr);
  errno = ENETDOWN;
  return -1;
}

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
  fprintf(stderr, "network attempt: %s\n", name);
  return EAI_FAIL;
}
