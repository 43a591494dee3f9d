// Keeps R's errors and interrupts, which are long jumps, from crossing the library or leaking its handles.

#include <setjmp.h>
#include <stdlib.h>

#include "shim.h"

struct owned {
    struct owned *next;
    void (*release)(void *slot);
    void *slot;
};

// The slot exists before its handle does, so there is no moment at which a handle has no owner.
void *own(scope *call, size_t size, void (*release)(void *slot)) {
    struct owned *entry = malloc(sizeof *entry);
    void *slot = calloc(1, size);
    if (entry == NULL || slot == NULL) {
        free(entry);
        free(slot);
        Rf_error("out of memory");
    }
    *entry = (struct owned){.next = call->owned, .release = release, .slot = slot};
    call->owned = entry;
    return slot;
}

typedef struct job {
    void (*task)(scope *);
    scope call;
} job;

static SEXP start_job(void *data) {
    job *work = data;
    work->task(&work->call);
    return R_NilValue;
}

static void close_scope(void *data, Rboolean is_jumping) {
    (void)is_jumping;
    scope *call = data;
    epismc_error_free(call->error);
    while (call->owned != NULL) {
        struct owned *entry = call->owned;
        call->owned = entry->next;
        entry->release(entry->slot);
        free(entry->slot);
        free(entry);
    }
}

void run_in_scope(void (*task)(scope *), SEXP arguments, SEXP results) {
    SEXP pending_jump = PROTECT(R_MakeUnwindCont());
    job work = {task, {.arguments = arguments, .results = results, .pending_jump = pending_jump}};
    R_UnwindProtect(start_job, &work, close_scope, &work.call, NULL);
    UNPROTECT(1);
}

void check(scope *call, epismc_status status) {
    if (call->has_jumped) {
        R_ContinueUnwind(call->pending_jump);
    }
    if (status != EPISMC_OK) {
        SEXP code = PROTECT(Rf_ScalarInteger(status));
        SEXP text = PROTECT(Rf_mkCharCE(epismc_error_message(call->error), CE_UTF8));
        SEXP message = PROTECT(Rf_ScalarString(text));
        Rf_eval(PROTECT(Rf_lang3(field(call->arguments, "fail"), code, message)), R_GlobalEnv);
        Rf_error("%s", CHAR(text));
    }
}

static void stop_jump(void *landing, Rboolean is_jumping) {
    if (is_jumping) {
        longjmp(*(jmp_buf *)landing, 1);
    }
}

// Runs R code from a callback. If R jumps out of it, this returns false, and `check` takes the jump up again.
bool run_guarded(scope *call, SEXP (*body)(void *), void *data) {
    if (call->has_jumped) {
        return false;
    }
    jmp_buf landing;
    if (setjmp(landing) != 0) {
        call->has_jumped = true;
        return false;
    }
    R_UnwindProtect(body, data, stop_jump, (void *)&landing, call->pending_jump);
    return true;
}
