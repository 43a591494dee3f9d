// The library's words on suspect input, impossible data and poor runs.

#include "shim.h"

void task_label_warnings(scope *call) {
    SEXP given = call->arguments;
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_labels_warnings, string_of(given, "name"), strings_of(given, "labels"),
        length_of(given, "labels"), code_of(given, "kind"), text);
    give_bytes(call, "warnings", *text);
}

void task_data_warnings(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_model_data_warnings, model, observations_of(call, call->arguments, model),
        text);
    give_bytes(call, "warnings", *text);
}

void task_impossibility(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_exact_impossibility, model, observations_of(call, call->arguments, model),
        WATCHED(call), text);
    give_bytes(call, "explanation", *text);
}

void task_warning_message(scope *call) {
    SEXP message = give(call, "message", STRSXP, 1);
    SET_STRING_ELT(message, 0, Rf_mkCharCE(epismc_warning_message(code_of(call->arguments, "warning")), CE_UTF8));
}
