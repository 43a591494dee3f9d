// The library's words on suspect input, impossible data and poor runs.

#include "shim.h"

void task_label_warnings(scope *call) {
    SEXP given = call->arguments;
    const char *name = length_of(given, "name") == 1 ? strings_of(given, "name")[0] : NULL;
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_labels_warnings, name, strings_of(given, "labels"), length_of(given, "labels"),
        code_of(given, "kind"), text);
    give_bytes(call, "warnings", *text);
}

void task_data_warnings(scope *call) {
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_model_data_warnings, model_of(call, call->arguments), observations_of(call, call->arguments),
        text);
    give_bytes(call, "warnings", *text);
}

void task_impossibility(scope *call) {
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_exact_impossibility, model_of(call, call->arguments), observations_of(call, call->arguments),
        WATCHED(call), text);
    give_bytes(call, "explanation", *text);
}

void task_warning_message(scope *call) {
    SEXP message = give(call, "message", STRSXP, 1);
    SET_STRING_ELT(message, 0, Rf_mkCharCE(epismc_warning_message(code_of(call->arguments, "warning")), CE_UTF8));
}
