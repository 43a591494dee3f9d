# Puts values that are given per agent in the agents' order.

# One value per agent, in the agents' order. Names, if any, are ids, unless they are also one of the columns of `table`.
in_agent_order <- function(values, ids, name, table = NULL) {
  values <- plain_values(values)
  if (length(values) != length(ids)) {
    absent <- setdiff(seq_along(ids), find_agents(names(values), ids))
    lacks <- if (length(absent) %in% seq_len(length(ids) - 1)) paste(": it has none for", shown(ids[[absent[1]]]))
    abort(name, " has ", counted(length(values), "value"), ", but there are ", counted(length(ids), "agent"), lacks)
  }
  if (is.null(names(values))) values else values[named_order(names(values), ids, name, table)]
}

named_order <- function(given, ids, name, table) {
  rows <- find_agents(restored_names(given, ids), ids)
  positions <- seq_along(ids)
  by_row <- are_row_labels(given, ids, rownames(table))
  if (!setequal(rows, positions)) {
    if (!by_row) question_other_names(given, rows, ids, name, table)
    return(positions)
  }
  if (by_row && !are_row_numbers(rows)) {
    question_row_names(ids, name)
    return(positions)
  }
  order(rows)
}

# R names many results by row, which need not be what the same numbers mean as ids.
are_row_labels <- function(given, ids, row_names) {
  any(vapply(list(as.character(seq_along(ids)), as.character(row_names), names(ids)), identical, TRUE, given))
}

ordering_advice <- "name it by id in the order of `agents`, or put it in that order and unname() it"

# Names that are not the ids may still have been meant to say whose each value is.
question_other_names <- function(given, rows, ids, name, table) {
  if (any(given %in% id_labels(ids))) {
    first <- which(is.na(rows) | duplicated(rows))[1]
    fault <- paste(shown(given[first]), if (is.na(rows[first])) "is no agent's id" else "comes twice")
    abort("it is unclear whether the names of ", name, " are ids, as ", fault, ": ", ordering_advice)
  }
  is_column <- vapply(table, function(column) identical(id_labels(plain_ids(column)), given), TRUE)
  if (!anyDuplicated(given) && !any(is_column)) {
    warn_of_input(paste0(
      "The names of ", name, ", such as ", shown(given[is.na(rows)][1]), ", are not ids, so it is taken in the order ",
      "of `agents`. Give the model their column as `id`, or unname() it."
    ))
  }
}

# Names that are both the labels of the rows, and the ids in another order.
question_row_names <- function(ids, name) {
  doubt <- paste0("it is unclear whether the names of ", name, " are ids or label the rows: ", ordering_advice)
  if (is.null(names(ids))) {
    abort(doubt)
  }
  if (!are_row_numbers(ids)) {
    warn_of_input(paste0("The order of `agents` is assumed, but ", doubt, "."))
  }
}
