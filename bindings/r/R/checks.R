abort <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "epismc_error")))
}

warn <- function(..., class) {
  warning(warningCondition(paste0(...), class = c(class, "epismc_warning")))
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

# An accent typed apart from its letter, or a character without width, would make two names look the same.
quoted <- function(text) {
  text <- encodeString(as.character(text), quote = "\"")
  found <- gregexpr("[\u0300-\u036f\u200b\u2060\ufeff]", text, perl = TRUE)
  escaped <- function(marks) sprintf("\\u%04x", vapply(marks, utf8ToInt, 1L))
  regmatches(text, found) <- lapply(regmatches(text, found), escaped)
  text
}

# A value as a message shows it.
shown <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (!is.atomic(value) || length(value) != 1) {
    sprintf("of class %s and length %d", class(value)[1], length(value))
  } else if (is.character(value) || is.factor(value)) {
    quoted(value)
  } else {
    format(value, digits = 15, scientific = 8)
  }
}

listed <- function(values) toString(quoted(values), width = 400)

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

# Warns of the first of `values` that is `doubtful`.
warn_any <- function(doubtful, values, place, what, why) {
  row <- which(doubtful)[1]
  if (!is.na(row)) {
    warn_of_input(paste0(place(row), ": ", what, " is ", shown(values[row]), ", ", why))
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

check_number <- function(value, name = deparse(substitute(value))) {
  if (!is.numeric(value) || length(value) != 1 || !is.numeric(plain_values(value)) || is.na(plain_values(value))) {
    abort("`", name, "` is ", shown(plain_values(value)), ", not a number")
  }
  as.double(plain_values(without_percent(value)))
}

check_positive <- function(value, name = deparse(substitute(value))) {
  number <- check_number(value, name)
  if (number <= 0 || !is.finite(number)) {
    abort("`", name, "` is ", shown(value), ", not a finite number above 0")
  }
  number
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

check_frame <- function(value, name) {
  if (!is.data.frame(value)) {
    abort(name, " is ", shown(value), ", not a data frame")
  }
  value
}

check_formula <- function(value, example, name = deparse(substitute(value))) {
  if (!inherits(value, "formula")) {
    abort("`", name, "` is ", shown(value), ", not a formula such as ", example)
  }
  value
}

# A misspelt argument would otherwise vanish into the dots of a generic.
check_no_dots <- function(...) {
  if (...length() > 0) abort("unknown argument ", listed(names(list(...))[1] %||% "without a name"))
}

# Without a seed, one is drawn from R's generator, so that set.seed() governs the run.
resolve_seed <- function(seed) {
  if (is.null(seed)) as.double(sample.int(.Machine$integer.max, 1)) else check_whole(seed, 0, 2^53)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) abort("install the package ", package, " ", purpose)
}
