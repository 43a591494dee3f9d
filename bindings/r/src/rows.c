// The data of streams. R holds them as a list of integer columns, named as the fields of epismc_row.

#include "shim.h"

const epismc_row *rows_of(SEXP rows) {
    size_t count = common_length(rows, (const char *[]){"stream", "kind", "subject", "time", "value", NULL});
    const size_t *streams = sizes_of(rows, "stream");
    const int *kinds = integers_of(rows, "kind");
    const size_t *subjects = sizes_of(rows, "subject");
    const size_t *times = sizes_of(rows, "time");
    const int *values = integers_of(rows, "value");
    epismc_row *read = temporary(count, sizeof *read);
    for (size_t row = 0; row < count; row++) {
        read[row] = (epismc_row){streams[row], kinds[row], subjects[row], times[row], values[row]};
    }
    return read;
}

// Gives a matrix with a column for each row of the data.
static void give_rows(scope *call, const epismc_observations *data, SEXP runs, size_t run) {
    epismc_observations_info info;
    TRY(call, epismc_observations_describe, data, &info, sizeof info);
    epismc_row *rows = temporary(info.rows, sizeof *rows);
    TRY(call, epismc_observations_rows, data, rows, info.rows);
    int *cell = INTEGER(SET_VECTOR_ELT(runs, (R_xlen_t)run, Rf_allocMatrix(INTSXP, 4, (int)info.rows)));
    for (size_t row = 0; row < info.rows; row++) {
        *cell++ = (int)rows[row].stream;
        *cell++ = (int)rows[row].subject;
        *cell++ = (int)rows[row].time;
        *cell++ = (int)rows[row].value;
    }
}

void task_simulate_rows(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    const epismc_observations *design = observations_of(call, given, model);
    epismc_rng *rng = rng_of(call);
    size_t runs = size_of(given, "runs");
    size_t sites = cells(size_of(given, "times"), describe_model(call, model).agents);
    uint8_t *trajectories = give_raw(call, "trajectories", cells(runs, sites));
    SEXP rows = give(call, "rows", VECSXP, runs);
    epismc_observations **data = own_observations(call);
    for (size_t run = 0; run < runs; run++) {
        TRY(call, epismc_model_simulate_rows, model, design, rng, WATCHED(call), trajectories + run * sites, sites,
            data);
        give_rows(call, *data, rows, run);
        epismc_observations_free(*data);
        *data = NULL;
    }
}
