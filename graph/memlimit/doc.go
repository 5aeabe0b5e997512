// Package memlimit accounts for the memory that this process may use.
//
// Go ends a process whose allocation fails, and Linux kills one that outgrows its
// control group. So code that is about to allocate a size which a user chose calls
// [Check] first, and returns its error.
//
// On Linux the limits are the machine's memory and swap, RLIMIT_AS, RLIMIT_DATA,
// and those of the process's cgroup and its ancestors, in version 1 or 2. On macOS
// and FreeBSD the limit is the machine's memory, and on Windows the commit limit.
// A 32-bit or WebAssembly process is also limited by its address space.
//
// Libraries that read these limits give one number. This package also needs what
// is already in use, which each limit counts in its own way.
package memlimit
