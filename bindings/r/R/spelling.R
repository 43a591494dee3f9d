# Finds names, such as those of columns, whatever their case and spaces.

# What is left of a name without its case, its spaces, and what read.csv() makes of spaces and of a byte order mark.
name_keys <- function(names) {
  names <- sub("^(X[.]U[.]FEFF[.]|X[.]+|\u00ef[.][.])", "", trimmed(names))
  tolower(gsub("[\\h\\v_]|(?<![0-9])[.]|[.](?![0-9])", "", names, perl = TRUE))
}

# Whether each name holds one of `words`, as from_id and FromNode hold "from".
has_word <- function(names, words) {
  spaced <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", trimmed(names)))
  vapply(strsplit(spaced, "[^[:alpha:]]+"), function(parts) any(parts %in% words), TRUE)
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

# A file read with the wrong separator has one column, with the separator in every row.
is_unsplit <- function(data) {
  length(data) == 1 && is_text(data[[1]]) && grepl("[.;\t]", names(data)) && all(grepl("[;\t]", data[[1]]))
}

describe_columns <- function(data) {
  if (length(data) == 0) {
    return("it has no columns")
  }
  hint <- if (is_unsplit(data)) ", so read its file with another separator, as read.csv2() or read.delim() do"
  paste0("its columns are ", listed(names(data)), hint)
}

# The plain values of the first of `names` that a data frame has.
required_column <- function(data, names, table) {
  found <- column_name(data, names, table)
  if (is.null(found)) {
    abort(table, " has no column ", listed(names[1]), ": ", describe_columns(data))
  }
  if (NCOL(data[[found]]) > 1) {
    abort("column ", listed(found), " of ", table, " holds a matrix, not one value per row")
  }
  plain_values(without_percent(data[[found]]))
}
