// The R functions that the library calls back. None is declared thread-safe, so all run on R's own thread.

#include <string.h>

#include "shim.h"

typedef struct r_function {
    scope *call;
    SEXP function;
} r_function;

static r_function *new_r_function(scope *call, SEXP function) {
    r_function *callback = temporary(1, sizeof *callback);
    *callback = (r_function){call, function};
    return callback;
}

static SEXP copied(SEXPTYPE type, const void *values, size_t length) {
    SEXP vector = Rf_allocVector(type, (R_xlen_t)length);
    if (length > 0 && type == RAWSXP) {
        memcpy(RAW(vector), values, length);
    } else if (length > 0) {
        memcpy(REAL(vector), values, length * sizeof(double));
    }
    return vector;
}

static void evaluate_into(SEXP expression, double *values, size_t length) {
    SEXP answer = Rf_eval(expression, R_GlobalEnv);
    if (TYPEOF(answer) != REALSXP || (size_t)XLENGTH(answer) != length) {
        Rf_error("a callback gave the wrong number of values");
    }
    memcpy(values, REAL(answer), length * sizeof(double));
}

typedef struct progress {
    SEXP arguments;
    double done_and_total[2];
} progress;

static SEXP show_progress(void *data) {
    const progress *now = data;
    R_CheckUserInterrupt();
    if (has(now->arguments, "progress")) {
        SEXP values = PROTECT(copied(REALSXP, now->done_and_total, 2));
        Rf_eval(PROTECT(Rf_lang2(field(now->arguments, "progress"), values)), R_GlobalEnv);
        UNPROTECT(2);
    }
    return R_NilValue;
}

int32_t report_progress(void *call, uint64_t done, uint64_t total) {
    progress now = {((scope *)call)->arguments, {(double)done, (double)total}};
    return !run_guarded(call, show_progress, &now);
}

typedef struct question {
    SEXP function;
    size_t time;
    const double *parameters;
    size_t parameters_length;
    const uint8_t *previous;
    size_t previous_length;
    double *answer;
    size_t answer_length;
} question;

static SEXP ask_dynamics(void *data) {
    const question *asked = data;
    SEXP time = PROTECT(Rf_ScalarReal((double)asked->time));
    SEXP parameters = PROTECT(copied(REALSXP, asked->parameters, asked->parameters_length));
    SEXP previous = PROTECT(copied(RAWSXP, asked->previous, asked->previous_length));
    evaluate_into(PROTECT(Rf_lang4(asked->function, time, parameters, previous)), asked->answer, asked->answer_length);
    UNPROTECT(4);
    return R_NilValue;
}

static int32_t dynamics(void *user_data, size_t time, const double *parameters, size_t parameters_length,
                        const uint8_t *previous, size_t previous_length, double *probabilities,
                        size_t probabilities_length, char *message, size_t message_capacity) {
    (void)message;
    (void)message_capacity;
    const r_function *callback = user_data;
    question asked = {callback->function, time,          parameters,          parameters_length, previous,
                      previous_length,    probabilities, probabilities_length};
    return !run_guarded(callback->call, ask_dynamics, &asked);
}

void set_dynamics(scope *call, SEXP function, epismc_custom_model *custom) {
    custom->dynamics = dynamics;
    custom->user_data = new_r_function(call, function);
}

static SEXP ask_prior(void *data) {
    const question *asked = data;
    SEXP parameters = PROTECT(copied(REALSXP, asked->parameters, asked->parameters_length));
    evaluate_into(PROTECT(Rf_lang2(asked->function, parameters)), asked->answer, 1);
    UNPROTECT(2);
    return R_NilValue;
}

static int32_t log_prior(void *user_data, const double *parameters, size_t parameters_length, double *log_density,
                         char *message, size_t message_capacity) {
    (void)message;
    (void)message_capacity;
    const r_function *callback = user_data;
    question asked = {.function = callback->function,
                      .parameters = parameters,
                      .parameters_length = parameters_length,
                      .answer = log_density};
    return !run_guarded(callback->call, ask_prior, &asked);
}

const epismc_prior_callback *prior_callback_of(scope *call) {
    if (!has(call->arguments, "log_prior")) {
        return NULL;
    }
    epismc_prior_callback *callback = temporary(1, sizeof *callback);
    TRY(call, epismc_prior_callback_default, callback, sizeof *callback);
    callback->log_density = log_prior;
    callback->user_data = new_r_function(call, field(call->arguments, "log_prior"));
    return callback;
}
