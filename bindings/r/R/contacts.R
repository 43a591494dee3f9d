#' Describe one kind of contact
#'
#' Use this in the `network` argument of [agent_model()] to set how a layer of contacts acts, or to let it change over
#' time. A layer that needs none of these settings can be given to `network` as it is.
#'
#' @param contacts Who can infect whom. One of:
#'   * `NULL`: everyone meets everyone.
#'   * A formula such as `~ household` or `~ school:class`: agents with the same value meet each other. An agent with
#'     `NA` is in no group.
#'   * A data frame of edges. Its columns `from` and `to`, or else its only two, hold agents' ids. A column `weight`
#'     is used if there is one. An edge listed twice is one edge.
#'   * A square matrix of weights, dense or from the Matrix package, in which rows infect columns. Its row and column
#'     names, if it has any, are agents' ids.
#'   * An igraph graph. Its vertex names, if it has any, are agents' ids. The edge attribute `weight` is used.
#'   * With `start`, a list of the above: one for each period.
#' @param pressure `"share"` if the pressure on an agent is the weighted share of its contacts that are infectious, or
#'   `"count"` if it is their number or total weight.
#' @param directed Whether an edge infects only from its first agent to its second. By default a graph keeps its own
#'   direction, edges are undirected, and a matrix must be symmetric.
#' @param coefficient Whether the pressure is multiplied by a parameter, `contact[name]`. By default it is for layers
#'   in a named list. With an intercept in `infection`, one layer should go without, as only products can be estimated.
#' @param start For contacts that change, the time from which each element of `contacts` holds. The first must be the
#'   model's start.
#' @return A layer for [agent_model()].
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
    abort("give `start` if, and only if, `contacts` is a list of periods")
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
  } else if (inherits(contacts, "igraph")) {
    graph_edges(contacts, directed, label, ids)
  } else if (is.data.frame(contacts)) {
    table_edges(contacts, directed, label, ids)
  } else if (is.matrix(contacts) || inherits(contacts, "Matrix")) {
    matrix_edges(contacts, directed, label, ids)
  } else {
    abort(label, " is ", shown(contacts), ", not a data frame of edges, a matrix, a graph or a formula")
  }
}

# Numbered from 0, with -1 for an agent in no group.
group_numbers <- function(formula, label, population) {
  frame <- formula_frame(formula, label, population)
  if (length(attr(attr(frame, "terms"), "term.labels")) != 1) {
    abort(label, " must name one grouping, such as ~ household or ~ school:class; several layers go in a named list")
  }
  for (variable in names(frame)) {
    blank <- trimws(frame[[variable]]) %in% ""
    refuse_any(blank, frame[[variable]], row_of("`agents`"), variable, "but an agent in no group should have NA")
  }
  keys <- do.call(paste, unname(lapply(frame, function(values) match(values, values))))
  ifelse(stats::complete.cases(frame), match(keys, keys) - 1L, -1L)
}

table_edges <- function(edges, directed, label, ids) {
  ends <- if (all(c("from", "to") %in% names(edges))) c("from", "to") else which(names(edges) != "weight")
  if (length(ends) != 2) {
    abort(label, " needs two columns of ids, `from` and `to`: its columns are ", listed(names(edges)))
  }
  unread <- setdiff(grep("^(weights?|time|date)$", names(edges), ignore.case = TRUE, value = TRUE), "weight")
  if (length(unread) > 0) {
    abort(label, " has a column ", listed(unread[1]), ", which would be ignored: see ?contact_layer, or drop it")
  }
  place <- row_of(label)
  from <- match_agents(edges[[ends[1]]], ids, place)
  new_edges(from, match_agents(edges[[ends[2]]], ids, place), edges[["weight"]], isTRUE(directed), place, ids)
}

# The agents that the vertices of a graph, or one side of a matrix, stand for.
vertex_agents <- function(names, count, place, label, ids) {
  if (is.null(names)) {
    if (count != length(ids)) {
      abort(label, " is for ", counted(count, "agent"), ", but there are ", length(ids))
    }
    return(seq_len(count))
  }
  refuse_any(duplicated(names), names, place, "the id", "which came before")
  match_agents(names, ids, place)
}

graph_edges <- function(graph, directed, label, ids) {
  need_package("igraph", "to use a graph")
  vertex <- function(index) sprintf("vertex %d of %s", index, label)
  agents <- vertex_agents(igraph::vertex_attr(graph, "name"), igraph::vcount(graph), vertex, label, ids)
  ends <- igraph::as_edgelist(graph, names = FALSE)
  if (isTRUE(directed) && !igraph::is_directed(graph)) {
    abort("`directed` is TRUE, but ", label, " is undirected")
  }
  edge <- function(index) sprintf("edge %d of %s", index, label)
  directed <- directed %||% igraph::is_directed(graph)
  new_edges(agents[ends[, 1]], agents[ends[, 2]], igraph::edge_attr(graph, "weight"), directed, edge, ids)
}

matrix_edges <- function(weights, directed, label, ids) {
  if (nrow(weights) != ncol(weights)) {
    abort(label, " is a ", nrow(weights), " by ", ncol(weights), " matrix, not square; edges go in a data frame")
  }
  side <- function(word, names) {
    vertex_agents(names, nrow(weights), function(index) paste(word, index, "of", label), label, ids)
  }
  rows <- side("row", rownames(weights) %||% colnames(weights))
  columns <- side("column", colnames(weights) %||% rownames(weights))
  find <- if (is.matrix(weights)) which else Matrix::which
  cells <- unname(find(is.na(weights) | weights != 0, arr.ind = TRUE))
  place <- function(cell) sprintf("row %d, column %d of %s", cells[cell, 1], cells[cell, 2], label)
  values <- weights[cells]
  values <- as_non_negative(if (is.logical(values)) as.double(values) else values, place, "the weight")
  from <- rows[cells[, 1]]
  to <- columns[cells[, 2]]
  if (is.null(directed)) {
    mirrored <- values[match(pair_keys(to, from, ids), pair_keys(from, to, ids))]
    why <- "but the matrix is not symmetric there: set `directed` in contact_layer()"
    refuse_any(is.na(mirrored) | mirrored != values, values, place, "the weight", why)
  }
  new_edges(from, to, values, isTRUE(directed), place, ids)
}

pair_keys <- function(first, second, ids) as.double(first) * length(ids) + second

new_edges <- function(from, to, weights, directed, place, ids) {
  refuse_any(from == to, ids[from], place, "the id at both ends", "but an agent cannot infect itself")
  keys <- if (directed) pair_keys(from, to, ids) else pair_keys(pmin(from, to), pmax(from, to), ids)
  first <- match(keys, keys)
  if (!is.null(weights)) {
    weights <- as_non_negative(weights, place, "the weight")
    differs <- weights != weights[first]
    earlier <- first[differs][1]
    why <- paste("but", place(earlier), "gives the same edge the weight", shown(weights[earlier]))
    refuse_any(differs, weights, place, "the weight", why)
  }
  once <- first == seq_along(first)
  list(
    kind = "network",
    edges = as.vector(rbind(from[once], to[once])) - 1L,
    weights = if (any(weights != 1)) weights[once],
    directed = directed
  )
}

describe_layer <- function(layer) {
  contacts <- layer$periods[[1]]
  pattern <- switch(
    contacts$kind,
    everyone = "everyone meets everyone",
    groups = counted(length(setdiff(contacts$groups, -1)), "group"),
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
  paste0(pattern, if (changes > 0) paste(", then", counted(changes, "change")), "; pressure by ", layer$pressure)
}
