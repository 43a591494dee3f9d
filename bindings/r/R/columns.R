# Plain values and numbers from the classes that readers and packages give to columns.

# Spreadsheets also pad cells with spaces that do not break, and begin files with a byte order mark.
trimmed <- function(text) trimws(enc2utf8(as.character(text)), whitespace = "[\\h\\v\ufeff]")

is_text <- function(values) is.character(values) || is.factor(values)

is_blank <- function(values) if (is_text(values)) trimmed(values) %in% c(NA, "") else is.na(values)

# A column in one of R's own types, with NA wherever its class says that a value is missing. Names, factors, dates and
# durations stay. Integers that a double would round become text.
plain_values <- function(values) {
  if (is.data.frame(values) && ncol(values) == 1) {
    values <- named_by_rows(values)[[1]]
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

# Spreadsheets save rows that only look empty.
filled_rows <- function(table) {
  is_empty <- function(column) if (is.atomic(column) && NCOL(column) == 1) is_blank(plain_values(column)) else FALSE
  which(!Reduce(`&`, lapply(table, is_empty), rep(TRUE, nrow(table))))
}

# The columns of a data frame, named by its row names if those are text.
named_by_rows <- function(table) {
  labels <- attr(table, "row.names")
  lapply(table, function(column) {
    if (is.character(labels) && is.atomic(column) && is.null(dim(column))) stats::setNames(column, labels) else column
  })
}

without_reader_class <- function(values) {
  # Stripped of its class, a period of lubridate would keep only its odd seconds.
  if (inherits(values, c("Duration", "Period", "Interval"))) {
    return(.difftime(as.numeric(values), "secs"))
  }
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
    return(in_days(values))
  }
  if (!is.null(values) && !is.atomic(values)) {
    abort(place(1), ": ", what, " is of class ", class(values)[1], ", not a number")
  }
  if (!is.numeric(values) && !is.logical(values)) {
    refuse_any(!is.na(values), values, place, what, paste("not a number but of class", class(values)[1]))
  }
  as.double(values)
}

# A covariate or a weight is in the units that it is printed in, even if it is a duration.
printed_values <- function(values) {
  values <- plain_values(values)
  if (inherits(values, "difftime")) as.vector(values) else values
}

refuse_period <- function(values, what) {
  if (inherits(values, "Period")) {
    abort(what, " holds periods such as ", shown(values[1]), ", which have no one unit: use lubridate::time_length()")
  }
}

# What an SPSS or Stata file calls each value, or NA.
value_labels <- function(values) {
  labels <- attr(values, "labels", exact = TRUE)
  if (is.null(names(labels))) NA else names(labels)[match(plain_values(values), labels, incomparables = NA)]
}

# Such files label a quantity only where it is none, as in 99 for "unknown". A label on 0 says no more than "none".
warn_of_labelled_numbers <- function(values, place, what) {
  labels <- value_labels(values)
  if (!all(is.na(labels))) {
    codes <- plain_values(values)
    is_code <- !is.na(labels) & codes != 0 & labels != codes
    why <- paste0("a code for ", shown(labels[is_code][1]), ", but is taken as a quantity: make it NA if it is missing")
    warn_any(is_code, codes, place, what, why)
  }
}

unit_name <- function(values) if (inherits(values, "units")) toString(unlist(attr(values, "units"))) else ""

# Half a percent is not a half.
without_percent <- function(values) {
  if (unit_name(values) %in% c("%", "percent")) plain_values(values) / 100 else values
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
