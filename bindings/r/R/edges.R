# Edges between agents, and how a table or a graph gives them.

origin_words <- c("from", "source", "src", "sender", "infector", "origin", "ego")
target_words <- c("to", "target", "dst", "receiver", "recipient", "infectee", "destination", "alter")

# Which of two sides infects, and which is infected. They keep their order unless their names say otherwise.
in_edge_order <- function(names) {
  lean <- has_word(names, target_words) - has_word(names, origin_words)
  if (length(lean) == 2 && lean[1] > lean[2]) 2:1 else 1:2
}

edge_ends <- function(edges, weight, label) {
  for (index in seq_along(origin_words)) {
    named <- c(column_name(edges, origin_words[index], label), column_name(edges, target_words[index], label))
    if (length(named) == 2) {
      return(match(named, names(edges)))
    }
  }
  ends <- which(!names(edges) %in% weight)
  if (length(ends) > 2) {
    ends <- which(has_word(names(edges), origin_words) != has_word(names(edges), target_words))
    ends <- if (sum(has_word(names(edges)[ends], origin_words)) == 1) ends
  }
  if (length(ends) != 2) {
    hint <- if (nrow(edges) > 2 && (ncol(edges) - nrow(edges)) %in% 0:1) "; if it is a matrix, use as.matrix()"
    abort(label, " needs two columns of ids, `from` and `to`: ", describe_columns(edges), hint)
  }
  ends[in_edge_order(names(edges)[ends])]
}

# As cbind(from, to) and igraph::as_edgelist() give.
is_edge_matrix <- function(contacts) {
  if (!is.matrix(contacts) || is.object(contacts) || !is.null(rownames(contacts))) {
    return(FALSE)
  }
  all(c("from", "to") %in% name_keys(colnames(contacts))) || (ncol(contacts) == 2 && nrow(contacts) != 2)
}

weight_name <- function(columns, label) column_name(columns, c("weight", "weights"), label)

# Columns or attributes of edges whose names promise more than a layer reads.
warn_of_unread <- function(names, has_weight, label) {
  like_weights <- c(
    "weight", "weights", "wt", "w", "n", "freq", "frequency", "count", "contacts", "strength", "intensity", "value",
    "duration", "seconds", "minutes", "hours"
  )
  unread <- function(words, remedy) {
    for (name in utils::head(names[has_word(names, words)], 1)) {
      warn_of_input(paste0("The edges of ", label, " have ", listed(name), ", which is ignored. ", remedy))
    }
  }
  if (!has_weight) unread(like_weights, "Call it `weight` if it is one, or drop it.")
  unread(c("time", "date", "day", "week", "period", "timestamp"), "Give periods to contact_layer(), or drop it.")
}

# A table of edges is undirected by default, though it may say otherwise.
warn_of_direction <- function(edges, ends, label) {
  says_directed <- function(column) {
    key <- name_keys(names(edges)[column])
    key %in% c("type", "directed") &&
      any(tolower(trimmed(edges[[column]])) %in% c("directed", if (key == "directed") c("true", "yes", "1")))
  }
  telling <- c(ends[has_word(names(edges)[ends], c("infector", "infectee"))], Filter(says_directed, seq_along(edges)))
  if (length(telling) > 0) {
    warn_of_input(paste0(
      "The edges of ", label, " are taken to infect both ways, but their column ", listed(names(edges)[telling[1]]),
      " suggests a direction. Set `directed` in contact_layer()."
    ))
  }
}

edge_weights <- function(values, place) {
  refuse_period(values, paste("the weight of", place(1)))
  warn_of_labelled_numbers(values, place, "the weight")
  printed_values(values)
}

table_edges <- function(edges, directed, label, ids) {
  weight <- weight_name(edges, label)
  ends <- edge_ends(edges, weight, label)
  timing <- names(edges)[name_keys(names(edges)) %in% c("time", "date")]
  if (length(timing) > 0) {
    abort(label, " has a column ", listed(timing[1]), ", which would be ignored: see ?contact_layer, or drop it")
  }
  warn_of_unread(names(edges)[-ends], !is.null(weight), label)
  if (is.null(directed)) {
    warn_of_direction(edges, ends, label)
  }
  from <- plain_ids(edges[[ends[1]]])
  to <- plain_ids(edges[[ends[2]]])
  weights <- if (!is.null(weight)) edge_weights(edges[[weight]], row_of(label))
  # Spreadsheets save rows that only look empty.
  rows <- which(!(is_blank(from) & is_blank(to) & is_blank(weights %||% NA)))
  place <- function(edge) row_of(label)(rows[edge])
  from <- match_agents(from[rows], ids, place)
  to <- match_agents(to[rows], ids, place)
  found <- new_edges(from, to, weights[rows], isTRUE(directed), place, ids)
  if (!is.null(weights)) {
    # Listing an edge from both of its ends is usual, but a row that comes twice may be a second contact.
    why <- "as in an earlier row for the same edge, and counts once: add them up, or drop the repeat"
    warn_any(duplicated(pair_keys(from, to, ids)), weights[rows], place, "the weight", why)
  }
  found
}

# The agents that the vertices of a graph, or one side of a matrix, stand for.
vertex_agents <- function(names, place, ids) {
  agents <- match_agents(names, ids, place)
  refuse_any(duplicated(agents), plain_ids(names), place, "the id", "which came before")
  agents
}

# Without names, they stand for the agents in order.
unnamed_agents <- function(count, label, ids) {
  if (count != length(ids)) {
    abort(label, " is for ", counted(count, "agent"), ", but there are ", length(ids), ": name them by id")
  }
  if (are_shuffled_rows(ids)) {
    row <- which(spelt_numbers(ids) != seq_along(ids))[1]
    warn_of_input(paste0(
      label, " has no names, so its number ", row, " is taken as row ", row, " of `agents`, whose id is ",
      shown(ids[[row]]), ". Name its vertices, or its rows and columns, by id."
    ))
  }
  seq_len(count)
}

graph_agents <- function(graph, label, ids) {
  attributes <- igraph::vertex_attr(graph)
  # Files of graphs bring attributes like these, which hold the agents' ids only sometimes.
  alike <- attributes[order(match(name_keys(names(attributes)), c("name", "label", "id")), na.last = NA)]
  holds_ids <- function(values) {
    can_be_ids(values) && !are_row_numbers(values) && !anyNA(find_agents(plain_ids(values), ids))
  }
  names <- attributes[["name"]] %||% Find(holds_ids, alike)
  if (is.null(names)) {
    return(unnamed_agents(igraph::vcount(graph), label, ids))
  }
  vertex_agents(names, function(index) sprintf("vertex %d of %s", index, label), ids)
}

graph_edges <- function(graph, directed, label, ids) {
  need_package("igraph", "to use a graph")
  if (isTRUE(directed) && !igraph::is_directed(graph)) {
    abort("`directed` is TRUE, but ", label, " is undirected")
  }
  agents <- graph_agents(graph, label, ids)
  ends <- igraph::as_edgelist(graph, names = FALSE)
  attributes <- igraph::edge_attr(graph)
  weight <- weight_name(attributes, label)
  warn_of_unread(names(attributes), !is.null(weight), label)
  place <- function(index) sprintf("edge %d of %s", index, label)
  weights <- if (!is.null(weight)) edge_weights(attributes[[weight]], place)
  directed <- directed %||% igraph::is_directed(graph)
  edges <- new_edges(agents[ends[, 1]], agents[ends[, 2]], weights, directed, place, ids)
  for (edge in utils::head(which(igraph::which_multiple(graph)), 1)) {
    warn_of_input(paste0(
      capitalised(place(edge)), " joins ", listed(id_labels(ids[agents[ends[edge, ]]])), " again. Repeated edges are ",
      "taken as one, though the graph's adjacency matrix counts each. To add them up, give every edge a `weight` and ",
      "use igraph::simplify(), which without weights just drops them."
    ))
  }
  edges
}

pair_keys <- function(first, second, ids) as.double(first) * length(ids) + second

# By more than the rounding that leaves a computed matrix not quite symmetric.
weights_differ <- function(first, second) abs(first - second) > 1e-12 * pmax(first, second)

new_edges <- function(from, to, weights, directed, place, ids) {
  if (!is.null(weights)) {
    weights <- as_non_negative(weights, place, "the weight")
  }
  why <- "but an agent cannot infect itself: drop such edges, or set a matrix's diagonal to 0"
  refuse_any(from == to & (weights %||% 1) > 0, ids[from], place, "the id at both ends", why)
  keys <- if (directed) pair_keys(from, to, ids) else pair_keys(pmin(from, to), pmax(from, to), ids)
  first <- match(keys, keys)
  if (!is.null(weights)) {
    differs <- weights_differ(weights, weights[first])
    earlier <- first[differs][1]
    why <- paste0(
      "but ", place(earlier), " gives the same edge the weight ", shown(weights[earlier]), ": add them up",
      if (!directed) ", or set `directed` in contact_layer()"
    )
    refuse_any(differs, weights, place, "the weight", why)
  }
  once <- first == seq_along(first) & from != to
  list(
    kind = "network",
    edges = as.vector(rbind(from[once], to[once])) - 1L,
    weights = if (any(weights != 1)) weights[once],
    directed = directed
  )
}
