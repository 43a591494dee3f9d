// Reads R's lists and writes results. Types are checked, since an R object can be edited by hand.

#include <string.h>

#include "shim.h"

SEXP field(SEXP list, const char *name) {
    SEXP names = TYPEOF(list) == VECSXP ? Rf_getAttrib(list, R_NamesSymbol) : R_NilValue;
    for (R_xlen_t index = 0; index < Rf_xlength(names); index++) {
        if (strcmp(CHAR(STRING_ELT(names, index)), name) == 0) {
            return VECTOR_ELT(list, index);
        }
    }
    return R_NilValue;
}

bool has(SEXP list, const char *name) { return !Rf_isNull(field(list, name)); }

size_t length_of(SEXP list, const char *name) { return (size_t)Rf_xlength(field(list, name)); }

static void require(bool holds, const char *name) {
    if (!holds) {
        Rf_error("an epismc object is damaged: its part `%s` is not as the package made it", name);
    }
}

static SEXP typed(SEXP list, const char *name, SEXPTYPE type) {
    SEXP value = field(list, name);
    require((SEXPTYPE)TYPEOF(value) == type, name);
    return value;
}

SEXP item(SEXP list, const char *name, size_t index) {
    require(index < length_of(list, name), name);
    return VECTOR_ELT(typed(list, name, VECSXP), (R_xlen_t)index);
}

double real_of(SEXP list, const char *name) {
    require(Rf_isNumeric(field(list, name)) && length_of(list, name) == 1, name);
    return Rf_asReal(field(list, name));
}

size_t size_of(SEXP list, const char *name) {
    double value = real_of(list, name);
    require(value >= 0 && value < (double)SIZE_MAX, name);
    return (size_t)value;
}

int32_t code_of(SEXP list, const char *name) {
    size_t value = size_of(list, name);
    require(value <= INT32_MAX, name);
    return (int32_t)value;
}

const double *reals_of(SEXP list, const char *name) {
    return length_of(list, name) > 0 ? REAL(typed(list, name, REALSXP)) : NULL;
}

const int *integers_of(SEXP list, const char *name) { return INTEGER(typed(list, name, INTSXP)); }

const uint8_t *bytes_of(SEXP list, const char *name) {
    return length_of(list, name) > 0 ? RAW(typed(list, name, RAWSXP)) : NULL;
}

const size_t *sizes_of(SEXP list, const char *name) {
    size_t length = length_of(list, name);
    const int *values = length > 0 ? integers_of(list, name) : NULL;
    size_t *sizes = temporary(length, sizeof *sizes);
    for (size_t index = 0; index < length; index++) {
        require(values[index] >= 0, name);
        sizes[index] = (size_t)values[index];
    }
    return sizes;
}

const int64_t *wide_integers_of(SEXP list, const char *name) {
    size_t length = length_of(list, name);
    const int *values = integers_of(list, name);
    int64_t *wide = temporary(length, sizeof *wide);
    for (size_t index = 0; index < length; index++) {
        wide[index] = values[index];
    }
    return wide;
}

const char *const *strings_of(SEXP list, const char *name) {
    size_t length = length_of(list, name);
    SEXP values = typed(list, name, STRSXP);
    const char **strings = (const char **)temporary(length, sizeof(char *));
    for (size_t index = 0; index < length; index++) {
        SEXP value = STRING_ELT(values, (R_xlen_t)index);
        strings[index] = value == NA_STRING ? NULL : Rf_translateCharUTF8(value);
    }
    return strings;
}

const char *string_of(SEXP list, const char *name) {
    return length_of(list, name) == 1 ? strings_of(list, name)[0] : NULL;
}

size_t common_length(SEXP table, const char *const *names) {
    size_t length = length_of(table, *names);
    for (; *names != NULL; names++) {
        require(length_of(table, *names) == length, *names);
    }
    return length;
}

size_t cells(size_t first, size_t second) {
    double product = (double)first * (double)second;
    if (product > (double)R_XLEN_T_MAX) {
        Rf_error("the result would have %.3g values, more than R can hold", product);
    }
    return first * second;
}

// Never NULL, even for no elements.
void *temporary(size_t count, size_t size) { return R_alloc(count + 1, (int)size); }

SEXP give(scope *call, const char *name, SEXPTYPE type, size_t length) {
    SEXP value = PROTECT(Rf_allocVector(type, (R_xlen_t)length));
    Rf_defineVar(Rf_install(name), value, call->results);
    UNPROTECT(1);
    return value;
}

double *give_reals(scope *call, const char *name, size_t length) {
    SEXP values = give(call, name, REALSXP, length);
    return length > 0 ? REAL(values) : NULL;
}

uint8_t *give_raw(scope *call, const char *name, size_t length) { return RAW(give(call, name, RAWSXP, length)); }

void give_real(scope *call, const char *name, double value) { REAL(give(call, name, REALSXP, 1))[0] = value; }

void give_sizes(scope *call, const char *name, const size_t *values, size_t length) {
    SEXP given = give(call, name, REALSXP, length);
    for (size_t index = 0; index < length; index++) {
        REAL(given)[index] = (double)values[index];
    }
}

void give_bytes(scope *call, const char *name, const epismc_bytes *bytes) {
    const uint8_t *data = NULL;
    size_t length = 0;
    epismc_bytes_view(bytes, &data, &length, NULL);
    uint8_t *given = give_raw(call, name, length);
    if (length > 0) {
        memcpy(given, data, length);
    }
}
