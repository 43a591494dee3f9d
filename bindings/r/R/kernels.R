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
  if (is.data.frame(given)) {
    has_labels <- ncol(given) == nrow(given) + 1
    labels <- if (has_labels) group_labels(given[[1]])
    given <- as.matrix(if (has_labels) as.data.frame(given)[-1] else given)
    rownames(given) <- labels %||% rownames(given)
  }
  if (length(dim(given)) != 2 || nrow(given) != ncol(given)) {
    abort("`matrix` must be a square matrix, with a row and a column for each group")
  }
  groups <- rownames(given) %||% colnames(given) %||% abort("`matrix` needs the groups as its row and column names")
  row <- function(index) paste("row", index, "of `matrix`")
  refuse_any(duplicated(groups) | is_blank(groups), groups, row, "the name", "but each group needs its own")
  named <- restored_names(colnames(given) %||% groups, groups)
  columns <- find_agents(groups, named)
  refuse_any(is.na(columns) | duplicated(columns), groups, row, "the name", paste("but the columns are", listed(named)))
  place <- function(index) cell_of("`matrix`", arrayInd(index, dim(given)))
  values <- matrix(as_non_negative(as.matrix(given), place), nrow(given))[, columns, drop = FALSE]
  structure(values, dimnames = list(groups, groups))
}

kernel_contacts <- function(kernel, label, population) {
  frame <- formula_frame(kernel$formula, label, population, "covariate")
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
