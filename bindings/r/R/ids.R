# Finding agents by their ids, however a file or a conversion has spelt them.
#
# Where the user did not say what the ids are and two readings were possible, the one not taken is the names of `ids`.

# as.character() would write 100000 as 1e+05, which matches no id given as text.
id_labels <- function(ids) {
  if (is.double(ids)) sprintf(c("%.15g", "%.0f")[1 + is_whole(ids, -Inf, Inf)], ids) else as.character(ids)
}

plain_ids <- function(ids) {
  ids <- plain_values(ids)
  if (is.list(ids) && all(lengths(ids) == 1)) unlist(ids) else as.vector(ids)
}

are_row_numbers <- function(ids) is.numeric(ids) && isTRUE(all(ids == seq_along(ids)))

# Numbers that could each be taken for the position of another agent.
are_shuffled_rows <- function(ids) {
  numbers <- if (is.numeric(ids)) ids else spelt_numbers(ids)
  setequal(numbers, seq_along(ids)) && !are_row_numbers(numbers)
}

# The same for all spellings of an id. Unless numbers are involved, "1.10" is not "1.1", and long ids keep every digit.
id_keys <- function(ids, as_number) {
  text <- tolower(trimmed(id_labels(ids)))
  numbers <- spelt_numbers(text)
  is_number <- !is.na(numbers) & (as_number | grepl("e+", text, fixed = TRUE))
  text[is_number] <- id_labels(numbers[is_number])
  sub("^0*([0-9]+)([.]0+)?$", "\\1", text)
}

# The position of each of `named`, or NA. An id as it is written comes before any that is only like it.
find_agents <- function(named, ids) {
  rows <- if (is.numeric(named) && is.numeric(ids)) match(named, ids) else match(id_labels(named), id_labels(ids))
  lost <- is.na(rows) & !is.na(named)
  if (any(lost)) {
    as_number <- is.numeric(named) || is.numeric(ids)
    rows[lost] <- match_once(id_keys(named[lost], as_number), id_keys(ids, as_number))
  }
  replace(rows, is.na(named), NA)
}

# The positions of agents named by id.
match_agents <- function(named, ids, place) {
  named <- plain_ids(named)
  rows <- find_agents(named, ids)
  if (!is.null(names(ids))) {
    rows <- likelier_rows(named, rows, ids, place)
  }
  refuse_unknown_ids(named, rows, ids, place)
  if (is.numeric(named) && !is.numeric(ids)) {
    warn_of_lost_digits(named, rows, ids, place)
  }
  rows
}

# Weighs `rows` against the reading that was not taken, if that too has an agent for every id.
likelier_rows <- function(named, rows, ids, place) {
  others <- find_agents(named, names(ids))
  if (anyNA(others) || identical(rows, others)) {
    return(rows)
  }
  say <- function(index, verdict) {
    warn_of_input(paste0(
      "In ", place(index), ", the id ", shown(named[index]), " ", verdict, " the agent in row ", others[index],
      " of `agents`. Put the ids that you mean in a column `id` of `agents`."
    ))
  }
  if (are_row_numbers(ids)) {
    if (!anyNA(rows)) say(which(rows != others)[1], "is taken as a row number, but could also mean")
  } else if (all(is.na(rows))) {
    say(1, "is no agent's id, so is taken to mean")
    rows <- others
  }
  rows
}

could_be_any <- function(ids) {
  paste0("which could be any of ", listed(id_labels(ids)), ": read ids as text, and spell them as in `agents`")
}

# A reader that makes numbers of "1.1" and "1.10" makes them the same.
warn_of_lost_digits <- function(named, rows, ids, place) {
  keys <- id_keys(ids, TRUE)
  for (index in utils::head(which(keys[rows] %in% keys[duplicated(keys)]), 1)) {
    doubt <- could_be_any(ids[keys == keys[rows[index]]])
    warn_of_input(paste0(capitalised(place(index)), " has the id ", shown(named[index]), ", ", doubt, "."))
  }
}

refuse_unknown_ids <- function(named, rows, ids, place) {
  first <- which(is.na(rows))[1]
  if (is.na(first)) {
    return()
  }
  as_number <- is.numeric(named) || is.numeric(ids)
  alike <- ids[id_keys(ids, as_number) %in% id_keys(named[first], as_number)]
  why <- if (length(alike) > 1) {
    could_be_any(alike)
  } else if (are_row_numbers(ids)) {
    paste0("but no agent has it: their ids are 1 to ", length(ids), ", unless the model's `id` names a column")
  } else {
    paste("but no agent has it: their ids begin", listed(id_labels(utils::head(ids, 3))))
  }
  refuse_any(is.na(rows), named, place, "the id", why)
}

# read.csv() and data.frame() turn the column names 7 and a-b into X7 and a.b.
restored_names <- function(names, ids) {
  labels <- id_labels(ids)
  if (all(names %in% labels)) {
    return(names)
  }
  rows <- match_once(names, make.names(labels))
  unpadded <- find_agents(sub("^X(?=[0-9])", "", names, perl = TRUE), ids)
  if (!anyNA(rows)) labels[rows] else if (!anyNA(unpadded)) labels[unpadded] else names
}

# The words for a place, with the agent whom it is about.
with_agent <- function(place, ids) {
  if (are_row_numbers(ids)) place else function(row) paste0("agent ", shown(ids[[row]]), ", ", place(row))
}
