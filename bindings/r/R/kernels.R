#' Contacts by distance, or between groups
#'
#' For the `network` of [state_model()] or [agent_model()], alone or in a [contact_layer()], whose `pressure` does not
#' apply to them.
#'
#' Under a `spatial_kernel()`, the pressure on an agent is the sum over the others of their infectiousness times the
#' kernel at their Euclidean distance `d`. Its parameter `k` is called `kernel`, or `kernel[layer]` if several layers
#' have one.
#'
#' Under a `mixing_matrix()`, it is the sum over groups of the entry in the agent's own row times the mean
#' infectiousness in that group, itself counted. An empty group adds nothing.
#'
#' @param coordinates A formula of the columns of `agents` that place them, such as `~ x + y`.
#' @param shape `"exponential"` for `exp(-d / k)`, `"cauchy"` for `1 / (1 + (d / k)^2)`, or `"power"` for `d^-k`, under
#'   which no two agents may be at one place.
#' @param groups A formula of the column of `agents` that holds their groups. An agent with a missing value is in none.
#' @param matrix The contacts of an agent of each row's group, which is at risk, with each column's group. Rows and
#'   columns are matched to the groups by name.
#' @return Contacts.
#' @examples
#' farms <- data.frame(x = c(0, 1, 3, 4), y = c(0, 2, 1, 1), herd = c("beef", "dairy"))
#' trade <- matrix(c(2, 0.5, 1, 3), 2, dimnames = list(c("beef", "dairy"), c("beef", "dairy")))
#' agent_model("sir", farms, transmission = "exponential", network = list(
#'   air = contact_layer(spatial_kernel(~ x + y, "power"), coefficient = FALSE),
#'   trade = mixing_matrix(~herd, trade)
#' ))
#' @export
spatial_kernel <- function(coordinates, shape = "exponential") {
  kernel <- list(formula = check_formula(coordinates, "~ x + y"), shape = check_choice(shape, enumerations$kernel))
  structure(kernel, class = "epismc_kernel")
}

#' @rdname spatial_kernel
#' @export
mixing_matrix <- function(groups, matrix) {
  structure(list(formula = check_formula(groups, "~ group"), matrix = square_matrix(matrix)), class = "epismc_mixing")
}

#' @export
print.epismc_kernel <- function(x, ...) {
  writeLines(paste("A spatial kernel over", deparse1(x$formula), "of the shape", listed(x$shape)))
  invisible(x)
}

#' @export
print.epismc_mixing <- function(x, ...) {
  writeLines(paste("A mixing matrix by", deparse1(x$formula), "whose rows are at risk:"))
  print(x$matrix)
  invisible(x)
}

# Plain numbers, with the columns in the order of the rows.
square_matrix <- function(given) {
  if (length(dim(given)) != 2) {
    abort("`matrix` is ", shown(given), ", not a matrix or a data frame with a row and a column for each group")
  }
  table <- if (is.data.frame(given)) mixing_table(given) else mixing_cells(given)
  labels <- names(table$columns)
  if (length(table$rows) == 0 || (is.null(table$groups) && length(labels) != length(table$rows))) {
    size <- counted(length(table$rows), "row")
    abort("`matrix` needs a row and a column for each group, but has ", size, ", and ", describe_columns(given))
  }
  groups <- table$groups %||% labels
  row <- function(index) row_of("`matrix`")(table$rows[index])
  refuse_any(duplicated(groups) | is_blank(groups), groups, row, "the name", "but each group needs its own")
  found <- group_columns(groups, labels)
  refuse_any(is.na(found) | duplicated(found), groups, row, "the name", paste("but the columns are", listed(labels)))
  numbers <- function(column) {
    place <- function(index) paste0(row(index), ", column ", shown(labels[column]))
    as_non_negative(table$columns[[column]][table$rows], place)
  }
  matrix(unlist(lapply(found, numbers)), length(groups), dimnames = list(groups, groups))
}

# The named `columns` of a matrix, the `rows` that count, and their `groups` if they have names.
mixing_cells <- function(given) {
  if (nrow(given) != ncol(given)) {
    abort("`matrix` has ", counted(nrow(given), "row"), " and ", counted(ncol(given), "column"), ", but must be square")
  }
  labels <- colnames(given) %||% rownames(given) %||% abort("`matrix` needs the groups as its row and column names")
  columns <- lapply(seq_along(labels), function(column) given[, column])
  list(columns = stats::setNames(columns, labels), rows = seq_along(labels), groups = rownames(given))
}

# The same for a data frame. A column without a row, such as a total, is about no agent and is not read.
mixing_table <- function(given) {
  rows <- filled_rows(given)
  columns <- lapply(given, plain_values)
  # Contacts could pass for groups that are numbered, so numbers are names only where there is a column to spare.
  matches <- function(column) {
    labels <- group_labels(columns[[column]][rows])
    can_be_names <- length(columns) > length(rows) || anyNA(spelt_numbers(labels))
    if (can_be_names) sum(!is.na(unique(group_columns(labels, names(columns)[-column])))) else 0
  }
  counts <- vapply(seq_along(columns), matches, 0)
  has_row_names <- .row_names_info(given) > 0
  own <- if (has_row_names) rownames(given)[rows]
  if (any(counts > 0) && (!has_row_names || anyNA(group_columns(own, names(columns))))) {
    best <- which.max(counts)
    return(list(columns = columns[-best], rows = rows, groups = group_labels(columns[[best]][rows])))
  }
  list(columns = Filter(function(column) !all(is_blank(column)), columns), rows = rows, groups = own)
}

# The position of each group among the names of columns, or NA. read.csv() turns 7 and 5-14 into X7 and X5.14.
group_columns <- function(groups, names) {
  readings <- list(
    match_once(groups, names),
    match_once(make.names(trimmed(groups)), names),
    find_agents(groups, replace(names, names %in% names[duplicated(names)], NA)),
    find_agents(groups, replace(sub("^X(?=[0-9])", "", names, perl = TRUE), !startsWith(names, "X"), NA))
  )
  replace(Reduce(function(found, next_best) ifelse(is.na(found), next_best, found), readings), is_blank(groups), NA)
}

kernel_contacts <- function(kernel, label, population) {
  frame <- formula_frame(kernel$formula, label, population, "covariate", text_is_numbers = TRUE)
  if (length(frame) == 0) {
    abort(label, " has the coordinates ", deparse1(kernel$formula), ", but needs columns of `agents`, as in ~ x + y")
  }
  agents <- length(population$ids)
  place <- function(index) with_agent(row_of("`agents`"), population$ids)((index - 1) %% agents + 1)
  places <- matrix(unlist(Map(as_numbers, frame, list(place), names(frame))), agents)
  list(
    kind = "spatial",
    coordinates = as.double(t(places)),
    dimensions = ncol(places),
    shape = to_code(kernel$shape, "kernel")
  )
}

mixing_contacts <- function(mixing, label, population) {
  frame <- formula_frame(mixing$formula, label, population, "group")
  if (length(frame) != 1 || NCOL(frame[[1]]) != 1) {
    abort(label, " has the groups ", deparse1(mixing$formula), ", but must name one column, such as ~ age_group")
  }
  labels <- plain_values(frame[[1]])
  known <- rownames(mixing$matrix)
  groups <- find_groups(labels, known)
  why <- paste("but the mixing matrix of", label, "has only", listed(known))
  place <- with_agent(row_of("`agents`"), population$ids)
  refuse_any(is.na(groups) & !is_blank(labels), labels, place, names(frame), why)
  list(kind = "mixing", groups = ifelse(is.na(groups), -1L, groups - 1L), matrix = as.double(t(mixing$matrix)))
}
