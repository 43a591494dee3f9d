// Warnings about input that is allowed, but is probably not what was meant.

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
