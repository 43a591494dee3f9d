abort <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "epismc_error")))
}

warn <- function(..., class) {
  warning(warningCondition(paste0(...), class = c(class, "epismc_warning")))
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

# A value as a message shows it.
shown <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (!is.atomic(value) || length(value) != 1) {
    sprintf("of class %s and length %d", class(value)[1], length(value))
  } else if (is.character(value) || is.factor(value)) {
    encodeString(as.character(value), quote = "\"")
  } else {
    format(value, digits = 15, scientific = 8)
  }
}

listed <- function(values) toString(encodeString(as.character(values), quote = "\""), width = 400)

counted <- function(count, noun) {
  paste0(format(count, big.mark = ",", scientific = FALSE), " ", noun, if (count != 1) "s")
}

# Functions from a position to the words for it.
row_of <- function(table) function(row) sprintf("row %d of %s", row, table)
element_of <- function(vector) function(index) sprintf("element %d of %s", index, vector)

# Stops at the first of `values` that is `bad`.
refuse_any <- function(bad, values, place, what, why) {
  rows <- which(bad)
  if (length(rows) > 0) {
    others <- if (length(rows) > 1) sprintf(" (and %d more like it)", length(rows) - 1)
    abort(place(rows[1]), ": ", what, " is ", shown(values[rows[1]]), ", ", why, others)
  }
}

refuse_repeats <- function(keys, values, table, what) {
  second <- anyDuplicated(keys)
  if (second > 0) {
    first <- match(keys[second], keys)
    abort(sprintf("rows %d and %d of %s have the same %s, %s", first, second, table, what, shown(values[second])))
  }
}

is_whole <- function(values, lowest = 0, highest = .Machine$integer.max) {
  is.finite(values) & values == round(values) & values >= lowest & values <= highest
}

# As in dbinom(), a number that arithmetic has left a hair from a whole one is that one.
round_if_near <- function(values) {
  near <- which(abs(values - round(values)) <= 1e-12 * pmax(1, abs(values)))
  replace(values, near, round(values[near]))
}

# Spreadsheets also pad cells with spaces that do not break, and begin files with a byte order mark.
trimmed <- function(text) trimws(enc2utf8(as.character(text)), whitespace = "[\\h\\v\ufeff]")

is_text <- function(values) is.character(values) || is.factor(values)

is_blank <- function(values) if (is_text(values)) trimmed(values) %in% c(NA, "") else is.na(values)

# A column in one of R's own types, with NA wherever its class says that a value is missing. Names, factors, dates and
# durations stay. Integers that a double would round become text.
plain_values <- function(values) {
  if (is.data.frame(values) && ncol(values) == 1) {
    values <- values[[1]]
  }
  if (is.null(values) || !is.atomic(values)) {
    return(values)
  }
  shape <- attributes(values)[intersect(c("dim", "dimnames", "names"), names(attributes(values)))]
  values <- without_reader_class(values)
  attributes(values)[names(shape)] <- shape
  if (!is.null(dim(values)) && sum(dim(values) != 1) <= 1) {
    labels <- dimnames(values)[[which.max(dim(values))]]
    dim(values) <- NULL
    names(values) <- labels
  }
  values
}

without_reader_class <- function(values) {
  oldClass(values) <- setdiff(oldClass(values), "AsIs")
  if (inherits(values, "integer64")) {
    need_package("bit64", "to read 64-bit integers")
    digits <- as.vector(bit64::as.character.integer64(values))
    if (any(abs(as.double(digits)) >= 2^53, na.rm = TRUE)) digits else as.double(digits)
  } else if (is.factor(values)) {
    if (anyNA(levels(values))) factor(values, levels(values), exclude = NA) else values
  } else if (inherits(values, c("Date", "POSIXct", "difftime"))) {
    values
  } else if (inherits(values, c("haven_labelled", "labelled", "units", "table"))) {
    replace(as.vector(unclass(values)), is_declared_missing(values), NA)
  } else {
    values
  }
}

# SPSS files keep codes such as 99 in the data, and list them in attributes.
is_declared_missing <- function(values) {
  codes <- as.vector(unclass(values))
  range <- attr(values, "na_range")
  in_range <- if (is.null(range)) FALSE else !is.na(codes) & codes >= range[1] & codes <= range[2]
  in_range | codes %in% attr(values, "na_values")
}

# NA where the text is not a number in decimal notation.
spelt_numbers <- function(text) {
  text <- trimmed(text)
  as.double(replace(text, !grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text), NA))
}

# A column as plain doubles, with durations in days. One stray word makes a whole column text, so its row is named.
as_numbers <- function(values, place, what) {
  values <- plain_values(values)
  if (is_text(values)) {
    numbers <- spelt_numbers(values)
    why <- "not a number: write it as in 1234.5, or as NA if it is missing"
    refuse_any(is.na(numbers) & !trimmed(values) %in% c(NA, "", "NA"), values, place, what, why)
    return(numbers)
  }
  if (inherits(values, "difftime")) {
    return(as.double(values, units = "days"))
  }
  if (!is.null(values) && !is.atomic(values)) {
    abort(place(1), ": ", what, " is of class ", class(values)[1], ", not a number")
  }
  if (!is.numeric(values) && !is.logical(values)) {
    refuse_any(!is.na(values), values, place, what, paste("not a number but of class", class(values)[1]))
  }
  as.double(values)
}

# Half a percent is not a half.
without_percent <- function(values) {
  is_percent <- inherits(values, "units") && toString(unlist(attr(values, "units"))) %in% c("%", "percent")
  if (is_percent) plain_values(values) / 100 else values
}

as_probabilities <- function(values, place, what = "the value") {
  values <- as_numbers(without_percent(values), place, what)
  refuse_any(is.na(values) | values < 0 | values > 1, values, place, what, "not a probability in [0, 1]")
  values
}

as_non_negative <- function(values, place, what = "the value") {
  values <- as_numbers(without_percent(values), place, what)
  refuse_any(!is.finite(values) | values < 0, values, place, what, "not a finite number of at least 0")
  values
}

check_number <- function(value, name = deparse(substitute(value))) {
  if (!is.numeric(value) || length(value) != 1 || is.na(plain_values(value))) {
    abort("`", name, "` is ", shown(plain_values(value)), ", not a number")
  }
  as.double(plain_values(without_percent(value)))
}

check_positive <- function(value, name = deparse(substitute(value))) {
  if (check_number(value, name) <= 0 || !is.finite(value)) {
    abort("`", name, "` is ", shown(value), ", not a finite number above 0")
  }
  as.double(value)
}

check_whole <- function(value, lowest = 1, highest = .Machine$integer.max, name = deparse(substitute(value))) {
  if (!is_whole(check_number(value, name), lowest, highest)) {
    abort("`", name, "` is ", shown(value), ", not a whole number from ", lowest, " to ", shown(highest))
  }
  as.double(value)
}

check_count <- function(value, name = deparse(substitute(value))) {
  check_whole(round_if_near(check_number(value, name)), 0, name = name)
}

check_flag <- function(value, name = deparse(substitute(value))) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort("`", name, "` is ", shown(value), ", not TRUE or FALSE")
  }
  isTRUE(value)
}

check_choice <- function(value, choices, name = deparse(substitute(value))) {
  if (!is_text(value) || length(value) != 1 || is.na(match_names(value, choices))) {
    abort("`", name, "` is ", shown(value), ", not one of ", listed(choices))
  }
  choices[match_names(value, choices)]
}

check_class <- function(value, class, maker, name = deparse(substitute(value))) {
  if (!inherits(value, class)) {
    abort("`", name, "` is ", shown(value), ", not a result of ", maker)
  }
  value
}

# A misspelt argument would otherwise vanish into the dots of a generic.
check_no_dots <- function(...) {
  if (...length() > 0) abort("unknown argument ", listed(names(list(...))[1] %||% "without a name"))
}

# What is left of a name without its case, its spaces, and what read.csv() makes of spaces and of a byte order mark.
name_keys <- function(names) {
  names <- sub("^(X[.]U[.]FEFF[.]|X[.]+|\u00ef[.][.])", "", trimmed(names))
  tolower(gsub("[\\h\\v_]|(?<![0-9])[.]|[.](?![0-9])", "", names, perl = TRUE))
}

# As match(), but NA for a key that `table` has twice.
match_once <- function(keys, table) match(keys, table, incomparables = c(NA, table[duplicated(table)]))

# The position of each name in `known`: as it is written, or else as the only one like it.
match_names <- function(names, known) {
  found <- match(names, known)
  if (anyNA(found)) {
    found[is.na(found)] <- match_once(name_keys(names[is.na(found)]), name_keys(known))
  }
  found
}

# How a table spells the first of `names` that it has, or NULL. An exact spelling comes before any other.
column_name <- function(data, names, table) {
  exact <- intersect(names, names(data))
  keys <- name_keys(names(data))
  found <- if (length(exact) > 0) names(data) == exact[1] else keys == intersect(name_keys(names), keys)[1]
  found <- names(data)[which(found)]
  if (length(found) > 1) {
    abort(table, " has two columns named ", listed(unique(found)), ": drop or rename one")
  }
  if (length(found) == 1) found
}

# The plain values of the first of `names` that a data frame has.
required_column <- function(data, names, table) {
  found <- column_name(data, names, table)
  if (is.null(found)) {
    abort(table, " has no column ", listed(names[1]), ": its columns are ", listed(names(data)))
  }
  if (NCOL(data[[found]]) > 1) {
    abort("column ", listed(found), " of ", table, " holds a matrix, not one value per row")
  }
  plain_values(without_percent(data[[found]]))
}

# Without a seed, one is drawn from R's generator, so that set.seed() governs the run.
resolve_seed <- function(seed) {
  if (is.null(seed)) as.double(sample.int(.Machine$integer.max, 1)) else check_whole(seed, 0, 2^53)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) abort("install the package ", package, " ", purpose)
}
