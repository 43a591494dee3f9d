# The agents' table, with their ids and the name of the column those came from.
new_population <- function(agents, id) {
  if (!is.data.frame(agents)) {
    if (!is.numeric(agents) || length(agents) != 1) {
      abort("`agents` is ", shown(agents), ", not a data frame or a number")
    }
    agents <- data.frame(row.names = seq_len(check_whole(agents, 1, 1e7)))
  }
  if (nrow(agents) == 0) {
    abort("`agents` has no rows")
  }
  if (!is.null(id) && (!is.character(id) || length(id) != 1)) {
    abort("`id` is ", shown(id), ", not the name of a column")
  }
  table <- as.data.frame(agents)
  found <- if (is.null(id) && !"id" %in% names(table)) guessed_ids(table) else column_ids(table, id %||% "id")
  c(list(table = table), found)
}

column_ids <- function(table, id) {
  ids <- plain_ids(required_column(table, id, "`agents`"))
  refuse_any(is_blank(ids), ids, row_of("`agents`"), "the id", "but every agent needs one: drop rows that are no agent")
  if (is.double(ids)) {
    why <- "too long for a number to tell it from others: read the ids as text"
    refuse_any(duplicated(ids) & abs(ids) >= 2^53, ids, row_of("`agents`"), "the id", why)
  }
  refuse_repeats(id_labels(ids), ids, "`agents`", "id")
  column <- column_name(table, id, "`agents`")
  warn_of_labels(ids, column_of_agents(column), "id")
  list(ids = ids, id_column = column)
}

column_of_agents <- function(column) paste("column", listed(column), "of `agents`")

can_be_ids <- function(column) {
  NCOL(column) == 1 && is.atomic(column) && !any(is_blank(plain_ids(column))) && !anyDuplicated(plain_ids(column))
}

# Without a column `id`: one spelt like it, or else row names that are text, or else the row numbers.
guessed_ids <- function(table) {
  row_names <- attr(table, "row.names")
  ids <- if (is.character(row_names)) row_names else seq_along(row_names)
  alike <- names(table)[name_keys(names(table)) %in% "id"]
  if (length(alike) == 1 && can_be_ids(table[[alike]])) {
    found <- column_ids(table, alike)
    if (!identical(id_labels(found$ids), id_labels(ids))) names(found$ids) <- ids
    return(found)
  }
  if (length(alike) > 0) {
    warn_of_input(paste0(
      "The ids are not taken from ", column_of_agents(alike), ", which is not one column with a different value for ",
      "each agent. Mend it, or put the ids in a column `id`."
    ))
  }
  if (is_unsplit(table)) {
    warn_of_input(paste0("`agents` seems not to be split into columns: ", describe_columns(table), "."))
  }
  warn_of_empty_rows(table)
  if (is.character(ids)) {
    warn_of_labels(ids, "the row names of `agents`", "id")
  } else {
    names(ids) <- rival_labels(table)
  }
  list(ids = ids, id_column = NULL)
}

# What numbers in edges or tests might mean instead of rows: a column such as person_id, or the rows' own labels.
rival_labels <- function(table) {
  is_named_so <- has_word(names(table), c("id", "pid", "uid", "personid", "agent", "person", "node", "subject"))
  rivals <- c(Filter(can_be_ids, as.list(table)[is_named_so]), list(attr(table, "row.names")))
  rival <- plain_ids(rivals[[1]])
  if (!are_row_numbers(rival)) id_labels(rival)
}

# With no ids, nothing else would catch an empty row.
warn_of_empty_rows <- function(table) {
  empty <- setdiff(seq_len(nrow(table)), filled_rows(table))
  if (length(empty) > 0 && ncol(table) > 1) {
    warn_of_input(paste0(
      "Row ", empty[1], " of `agents` is empty, but counts as an agent. Drop empty rows, or add a column `id`."
    ))
  }
}
