#' Describe one kind of contact
#'
#' Use this in the `network` argument of [agent_model()] or [state_model()] to set how a layer of contacts acts, or to
#' let it change over time. A layer that needs none of these settings can be given to `network` as it is.
#'
#' @param contacts Who can infect whom. One of:
#'   * `NULL`: everyone meets everyone.
#'   * A formula such as `~ household` or `~ school:class`: agents with the same value meet each other. An agent with
#'     a blank or a missing value is in no group.
#'   * A data frame of edges. Its columns `from` and `to`, or `source` and `target`, or else its only two, hold the
#'     ids. A column `weight` is used if there is one. The case and order of these columns do not matter. An edge listed
#'     twice is one edge, with a warning if a row with a weight is repeated. A matrix of two columns serves too, if it
#'     is not square or they are `from` and `to`.
#'   * A matrix of weights in which rows infect columns, with zeros on its diagonal: dense, a [table()], or any from the
#'     Matrix package. Its row and column names are agents' ids. Without names it is in the order of `agents`.
#'   * An igraph graph. Its vertex names are agents' ids, as is an attribute `label` or `id` that holds only those.
#'     Otherwise it is in the order of `agents`. The edge attribute `weight` is used. Repeated edges are one edge, with
#'     a warning.
#'   * A [spatial_kernel()] or a [mixing_matrix()], to which `pressure` and `directed` do not apply.
#'   * With `start`, a list of the above: one for each period.
#' @param pressure `"share"` if the pressure on an agent is the weighted share of its contacts that are infectious, or
#'   `"count"` if it is their number or total weight.
#' @param directed Whether an edge infects only from its first agent to its second. By default a graph keeps its own
#'   direction, edges are undirected, and a matrix must be symmetric.
#' @param coefficient Whether the pressure is multiplied by a parameter, `contact[name]`. By default it is for layers
#'   in a named list. With an intercept in `infection`, one layer should go without, as only products can be estimated.
#' @param start For contacts that change, the time from which each element of `contacts` holds. The first must be the
#'   model's start.
#' @return A layer for [agent_model()] or [state_model()].
#' @examples
#' pupils <- data.frame(home = rep(1:20, each = 3), class = rep(1:3, 20))
#' nobody <- data.frame(from = integer(), to = integer())
#' agent_model("sir", pupils, network = list(
#'   village = contact_layer(coefficient = FALSE),
#'   home = contact_layer(~home, pressure = "count"),
#'   school = contact_layer(list(~class, nobody), start = c(0, 14))
#' ))
#' @export
contact_layer <- function(contacts = NULL, pressure = "share", directed = NULL, coefficient = NULL, start = NULL) {
  if (is.null(start) == is_plain_list(contacts)) {
    abort("give `start` if, and only if, `contacts` is a list of periods; contacts themselves are never a plain list")
  }
  if (!is.null(start) && (length(start) != length(contacts) || length(start) == 0)) {
    abort("`start` has ", counted(length(start), "time"), ", but `contacts` has ", counted(length(contacts), "period"))
  }
  structure(
    class = "epismc_layer",
    list(
      periods = if (is.null(start)) list(contacts) else contacts,
      start = if (!is.null(start)) as_times(start, element_of("`start`")),
      pressure = check_choice(pressure, c("share", "count")),
      directed = if (!is.null(directed)) check_flag(directed),
      coefficient = if (!is.null(coefficient)) check_flag(coefficient)
    )
  )
}

#' @export
print.epismc_layer <- function(x, ...) {
  writeLines(paste0("A layer of contacts with ", counted(length(x$periods), "period"), "; pressure by ", x$pressure))
  invisible(x)
}

is_plain_list <- function(value) is.list(value) && !is.object(value)

has_unique_names <- function(values) {
  labels <- names(values)
  !is.null(labels) && !anyNA(labels) && all(nzchar(labels)) && !anyDuplicated(labels)
}

new_layers <- function(network, population, clock) {
  if (!is_plain_list(network)) {
    return(list(new_layer(network, if (is.null(network)) "everyone" else "network", FALSE, population, clock)))
  }
  if (!has_unique_names(network)) {
    abort("a list of layers in `network` needs a different name for each")
  }
  unname(Map(function(layer, name) new_layer(layer, name, TRUE, population, clock), network, names(network)))
}

new_layer <- function(layer, name, in_list, population, clock) {
  if (!inherits(layer, "epismc_layer")) {
    layer <- contact_layer(layer)
  }
  label <- if (in_list) paste0("`network$", name, "`") else "`network`"
  starts <- 0L
  if (!is.null(layer$start)) {
    place <- element_of(paste("the `start` of", label))
    starts <- to_steps(clock, layer$start, place)
    refuse_any(starts[1] != 0, layer$start, place, "the time", "but the first period must begin at the model's start")
    refuse_any(c(FALSE, diff(starts) <= 0), layer$start, place, "the time", "not after the one before it")
    label <- paste("period", seq_along(starts), "of", label)
  }
  periods <- Map(
    function(contacts, start, label) {
      c(list(start = start), new_contacts(contacts, layer$directed, label, population))
    },
    layer$periods,
    starts,
    label
  )
  list(
    name = enc2utf8(name),
    coefficient = layer$coefficient %||% in_list,
    pressure = layer$pressure,
    periods = unname(periods)
  )
}

new_contacts <- function(contacts, directed, label, population) {
  ids <- population$ids
  if (is.null(contacts)) {
    list(kind = "everyone")
  } else if (inherits(contacts, "formula")) {
    list(kind = "groups", groups = group_numbers(contacts, label, population))
  } else if (inherits(contacts, "epismc_kernel")) {
    kernel_contacts(contacts, label, population)
  } else if (inherits(contacts, "epismc_mixing")) {
    mixing_contacts(contacts, label, population)
  } else if (inherits(contacts, "igraph")) {
    graph_edges(contacts, directed, label, ids)
  } else if (is.data.frame(contacts) || is_edge_matrix(contacts)) {
    table_edges(as.data.frame(contacts), directed, label, ids)
  } else if (is.matrix(contacts) || inherits(contacts, "Matrix")) {
    matrix_edges(contacts, directed, label, ids)
  } else {
    abort(label, " is ", shown(contacts), ", not a data frame of edges, a matrix, a graph or a formula such as ~ home")
  }
}

# Numbered from 0, with -1 for an agent in no group.
group_numbers <- function(formula, label, population) {
  frame <- formula_frame(formula, label, population, "group")
  terms <- attr(attr(frame, "terms"), "term.labels")
  if (length(terms) != 1 || any(vapply(frame, NCOL, 1L) != 1)) {
    abort(
      label, " is ", deparse1(formula), ", but must name one grouping, such as ~ household or ~ school:class; ",
      "several layers go in a named list, and NULL lets everyone meet"
    )
  }
  groups <- combination_numbers(lapply(frame, plain_values), formula, population)
  if (all(groups == -1)) {
    warn_of_input(paste0(label, " is ", deparse1(formula), ", which is missing for every agent, so nobody meets."))
  }
  groups
}

# For each agent, the first that has the same values, or -1 if one is missing.
combination_numbers <- function(columns, formula, population) {
  alone <- Reduce(`|`, lapply(c(columns, pasted_columns(formula, population$table)), is_blank))
  keys <- do.call(paste, unname(lapply(columns, function(values) match(values, values))))
  ifelse(alone, -1L, match(keys, keys) - 1L)
}

# paste() spells out a missing value, which would put all who lack a group into one.
pasted_columns <- function(formula, table) {
  is_pasted <- any(c("paste", "paste0") %in% all.names(formula)) && !handles_missing(formula)
  if (is_pasted) lapply(table[intersect(all.vars(formula), names(table))], plain_values)
}

describe_layer <- function(layer, clock) {
  contacts <- layer$periods[[1]]
  pattern <- switch(
    contacts$kind,
    everyone = "everyone meets everyone",
    groups = paste0(
      counted(length(setdiff(contacts$groups, -1)), "group"),
      if (any(contacts$groups == -1)) paste(", and", counted(sum(contacts$groups == -1), "agent"), "in none")
    ),
    spatial = paste(from_code(contacts$shape, "kernel"), "kernel in", counted(contacts$dimensions, "dimension")),
    mixing = paste("mixing matrix of", counted(sqrt(length(contacts$matrix)), "group")),
    network = counted(
      length(contacts$edges) / 2,
      paste0(
        if (!is.null(contacts$weights)) "weighted ",
        if (contacts$directed) "directed ",
        "edge"
      )
    )
  )
  changes <- length(layer$periods) - 1
  paste0(
    pattern,
    if (changes > 0) {
      paste(", then", counted(changes, "change"), "from time", time_labels(to_times(clock, layer$periods[[2]]$start)))
    },
    if (!contacts$kind %in% c("spatial", "mixing")) paste("; pressure by", layer$pressure),
    if (layer$coefficient) paste0(", times contact[", layer$name, "]")
  )
}
