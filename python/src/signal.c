/* Keeps Ctrl-C for Python. Clp takes SIGINT for itself while it runs, so this module has a `signal`
 * of its own, which installs nothing. It is hidden, so the rest of the process keeps the real one.
 * Rust cannot hide a symbol, and not every linker has --wrap. */

typedef void (*handler)(int);

__attribute__((visibility("hidden"))) handler signal(int number, handler ignored) {
    (void)number;
    (void)ignored;
    return 0; /* SIG_DFL */
}
