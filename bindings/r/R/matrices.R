# Edges from a matrix of weights, in any storage.

matrix_agents <- function(weights, label, ids) {
  names <- list(row = rownames(weights), column = colnames(weights))
  # A file with no header gets these from its reader.
  invented <- lapply(c("V", "X", "..."), paste0, seq_len(ncol(weights)))
  if (!is.null(names$column)) {
    names$column <- restored_names(names$column, ids)
    is_invented <- any(vapply(invented, identical, TRUE, names$column))
    if (is_invented && anyNA(find_agents(names$column, ids))) names["column"] <- list(NULL)
  }
  if (nrow(weights) != ncol(weights) && any(lengths(names) == 0)) {
    abort(label, " is a ", nrow(weights), " by ", ncol(weights), " matrix, not square; edges go in a data frame")
  }
  if (all(lengths(names) == 0)) {
    return(rep(list(unnamed_agents(nrow(weights), label, ids)), 2))
  }
  names <- list(names$row %||% names$column, names$column %||% names$row)
  if (identical(names[[1]], names(ids)) && are_shuffled_rows(ids)) {
    warn_of_input(paste0(
      "The names 1, 2, ... of ", label, " are taken as ids, though they could be row numbers. Put the ids that you ",
      "mean in a column `id` of `agents`."
    ))
  }
  side <- function(names, word) vertex_agents(names, function(index) paste(word, index, "of", label), ids)
  Map(side, names, c("row", "column"))
}

# The row, column and value of each cell that is not zero, whatever the storage leaves out or lists twice.
filled_cells <- function(weights, label) {
  if (is.matrix(weights)) {
    place <- function(index) cell_of(label, arrayInd(index, dim(weights)))
    values <- as_numbers(printed_values(weights), place, "the weight")
    filled <- which(is.na(values) | values != 0)
    return(cbind(arrayInd(filled, dim(weights)), values[filled]))
  }
  need_package("Matrix", "to use its matrices")
  general <- methods::as(methods::as(weights, "CsparseMatrix"), "generalMatrix")
  triplets <- Matrix::mat2triplet(general)
  cells <- cbind(triplets$i, triplets$j, triplets[["x"]] %||% rep(1, length(triplets$i)))
  cells[!cells[, 3] %in% 0, , drop = FALSE]
}

cell_of <- function(label, cell) sprintf("row %d, column %d of %s", cell[1], cell[2], label)

matrix_edges <- function(weights, directed, label, ids) {
  if (inherits(weights, "ftable")) {
    weights <- as.matrix(weights)
  }
  agents <- matrix_agents(weights, label, ids)
  cells <- filled_cells(weights, label)
  place <- function(cell) cell_of(label, cells[cell, ])
  values <- as_non_negative(cells[, 3], place, "the weight")
  ends <- list(agents[[1]][cells[, 1]], agents[[2]][cells[, 2]])[in_edge_order(names(dimnames(weights)))]
  from <- ends[[1]]
  to <- ends[[2]]
  if (is.null(directed)) {
    mirrored <- values[match(pair_keys(to, from, ids), pair_keys(from, to, ids))]
    why <- "but the matrix is not symmetric there: set `directed` in contact_layer()"
    refuse_any(is.na(mirrored) | weights_differ(mirrored, values), values, place, "the weight", why)
  }
  new_edges(from, to, values, isTRUE(directed), place, ids)
}
