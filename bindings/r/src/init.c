// The one entry point that R calls.

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>
#include <string.h>

#include "shim.h"

#define NAMED_TASK(name) {#name, task_##name},
static const struct {
    const char *name;
    void (*task)(scope *);
} tasks[] = {TASKS(NAMED_TASK)};

void task_versions(scope *call) {
    give_real(call, "library", epismc_abi_version());
    give_real(call, "header", 1000.0 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR);
}

static SEXP run_task(SEXP name, SEXP arguments, SEXP results) {
    for (size_t index = 0; index < sizeof tasks / sizeof tasks[0]; index++) {
        if (strcmp(CHAR(Rf_asChar(name)), tasks[index].name) == 0) {
            run_in_scope(tasks[index].task, arguments, results);
            return R_NilValue;
        }
    }
    Rf_error("epismc has no task of that name");
}

attribute_visible void R_init_epismc(DllInfo *library) {
    static const R_CallMethodDef routines[] = {{"run_task", (DL_FUNC)(void (*)(void))run_task, 3}, {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
}
