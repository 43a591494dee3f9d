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

# A column as plain doubles. One stray word makes a whole column text, so its row is named.
as_numbers <- function(values, place, what) {
  if (!is.numeric(values) && !(is.atomic(values) && all(is.na(values)))) {
    if (!is.atomic(values)) {
      abort(place(1), ": ", what, " is of class ", class(values)[1], ", not a number")
    }
    words <- is.na(suppressWarnings(as.numeric(as.character(values)))) & !is.na(values)
    why <- paste("not a number but of class", class(values)[1])
    refuse_any(if (any(words)) words else !is.na(values), values, place, what, why)
  }
  as.double(values)
}

as_probabilities <- function(values, place, what = "the value") {
  values <- as_numbers(values, place, what)
  refuse_any(is.na(values) | values < 0 | values > 1, values, place, what, "not a probability in [0, 1]")
  values
}

as_non_negative <- function(values, place, what = "the value") {
  values <- as_numbers(values, place, what)
  refuse_any(!is.finite(values) | values < 0, values, place, what, "not a finite number of at least 0")
  values
}

check_number <- function(value, name = deparse(substitute(value))) {
  if (!is.numeric(value) || length(value) != 1 || is.na(value)) {
    abort("`", name, "` is ", shown(value), ", not a number")
  }
  as.double(value)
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

check_flag <- function(value, name = deparse(substitute(value))) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort("`", name, "` is ", shown(value), ", not TRUE or FALSE")
  }
  isTRUE(value)
}

check_choice <- function(value, choices, name = deparse(substitute(value))) {
  if (!is.character(value) || length(value) != 1 || !tolower(value) %in% choices) {
    abort("`", name, "` is ", shown(value), ", not one of ", listed(choices))
  }
  tolower(value)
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

# The first of `names` that a data frame has.
required_column <- function(data, names, table) {
  found <- intersect(names, names(data))
  if (length(found) == 0) {
    abort(table, " has no column ", listed(names[1]), ": its columns are ", listed(names(data)))
  }
  if (sum(names(data) == found[1]) > 1) {
    abort(table, " has two columns named ", listed(found[1]))
  }
  column <- data[[found[1]]]
  if (NCOL(column) > 1) {
    abort("column ", listed(found[1]), " of ", table, " holds a matrix, not one value per row")
  }
  column
}

# Without a seed, one is drawn from R's generator, so that set.seed() governs the run.
resolve_seed <- function(seed) {
  if (is.null(seed)) as.double(sample.int(.Machine$integer.max, 1)) else check_whole(seed, 0, 2^53)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) abort("install the package ", package, " ", purpose)
}
