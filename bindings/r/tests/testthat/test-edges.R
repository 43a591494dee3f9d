for (package in c("igraph", "Matrix", "bit64")) skip_if_not_installed(package)

# The weight with which each agent infects each other, as the model acts on it.
acting <- function(contacts, directed = NULL, ids = 1:3) {
  model <- agent_model("sis", data.frame(id = ids), 0.1, 0.01, 1, contact_layer(contacts, "count", directed))
  infected_by <- function(agent) transition_probabilities(model, c(reporting = 1), replace(rep("S", 3), agent, "I"))
  100 * unname(t(vapply(1:3, function(agent) infected_by(agent)[, "I"], double(3))))
}
one_way <- rbind(c(0, 2, 0), c(0, 0, 5), 0)
both_ways <- one_way + t(one_way)
edges <- data.frame(from = 1:2, to = 2:3, weight = c(2, 5))

test_that("every storage of a matrix gives its cells", {
  sparse <- Matrix::Matrix(both_ways, sparse = TRUE)
  shapes <- list(
    methods::as(sparse, "generalMatrix"),
    Matrix::forceSymmetric(sparse, "U"),
    Matrix::forceSymmetric(sparse, "L"),
    Matrix::triu(sparse),
    Matrix::tril(sparse)
  )
  for (shape in shapes) {
    for (storage in c("CsparseMatrix", "RsparseMatrix", "TsparseMatrix", "denseMatrix")) {
      stored <- function(kind) acting(methods::as(methods::as(shape, kind), storage), TRUE)
      expect_equal(stored("dMatrix"), as.matrix(shape))
      expect_equal(stored("lMatrix"), sign(as.matrix(shape)))
      expect_equal(stored("nMatrix"), sign(as.matrix(shape)))
    }
  }
  expect_equal(acting(Matrix::pack(Matrix::Matrix(both_ways, sparse = FALSE))), both_ways)
  repeats <- Matrix::sparseMatrix(c(1, 1, 2, 3), c(2, 2, 3, 3), x = c(1, 1, 5, 0), repr = "T")
  expect_equal(acting(repeats, TRUE), one_way)
  for (class in c("pMatrix", "indMatrix")) {
    expect_equal(acting(methods::as(c(2L, 3L, 1L), class), TRUE), diag(3)[c(2, 3, 1), ])
  }
  expect_equal(acting(Matrix::Matrix(0, 3, 3)), matrix(0, 3, 3))
  expect_equal(acting(both_ways + 1e-15 * one_way), both_ways)
})

test_that("a diagonal is refused even where the storage only implies it", {
  unit <- Matrix::diagN2U(Matrix::Matrix(one_way + diag(3), sparse = TRUE))
  for (weights in list(unit, methods::as(unit, "RsparseMatrix"), Matrix::Diagonal(3))) {
    expect_refusal(acting(weights, TRUE), "row 1, column 1 of `network`: the id at both ends is 1")
  }
})

test_that("tables and matrices from files are matched by their names", {
  expect_equal(acting(stats::xtabs(weight ~ from + to, edges), TRUE), one_way)
  expect_equal(acting(stats::xtabs(weight ~ to + from, edges), TRUE), one_way)
  expect_equal(acting(stats::ftable(stats::xtabs(weight ~ to + from, edges)), TRUE), one_way)
  from_file <- function(...) as.matrix(read.csv(text = c(...), header = ...length() > 3))
  expect_equal(acting(from_file("3,1,2", "0,0,0", "0,0,2", "5,0,0"), TRUE), one_way)
  expect_equal(acting(from_file("0,2,0", "0,0,5", "0,0,0"), TRUE), one_way)
  named <- structure(one_way[3:1, ], dimnames = list(3:1 * 1e5, c("100000", " 200000", "300000.0")))
  expect_equal(acting(named, TRUE, 1:3 * 1e5), one_way)
  expect_refusal(acting(`rownames<-`(one_way, c("1", "01", "2")), TRUE), "\"01\", which came before")
  expect_suspect(acting(both_ways, ids = c(2, 3, 1)), "is taken as row 1 of `agents`, whose id is 2")
})

test_that("the columns of edges are known by their names, in any order", {
  spellings <- list(
    c("From", "To", "Weight"),
    c("from ", " TO", "weights"),
    c("Source", "Target", "WEIGHT"),
    c("infector_id", "infectee_id", "weight"),
    c("FromNode", "ToNode", "weight"),
    c("who", "to", "weight")
  )
  for (spelling in spellings) {
    expect_equal(expect_silent(acting(stats::setNames(edges, spelling)[3:1], TRUE)), one_way)
  }
  expect_equal(acting(cbind(source = "diary", edges), TRUE), one_way)
  expect_equal(acting(data.frame(place = "work", to_id = 2:3, from_id = 1:2), TRUE), sign(one_way))
  expect_equal(expect_suspect(acting(rbind(edges, NA, edges), TRUE), "row 4 of `network`"), one_way)
  expect_equal(acting(as.matrix(edges[3:1]), TRUE), one_way)
  expect_equal(acting(cbind(c(1, 2, 2), c(2, 3, 3)), TRUE), sign(one_way))
  expect_equal(acting(as.data.frame(stats::xtabs(weight ~ ., edges), responseName = "weight"), TRUE), one_way)
  expect_refusal(acting(cbind(edges[1:2], Weight = 1, WEIGHT = 2)), "two columns named")
  expect_suspect(acting(cbind(edges[1:2], Freq = 0:1)), "have \"Freq\", which is ignored")
  expect_suspect(acting(cbind(edges, day = 0:1)), "have \"day\", which is ignored")
})

test_that("weights have their value whatever their class", {
  for (weight in list(bit64::as.integer64(c(2, 5)), as.difftime(c(2, 5), units = "mins"), factor(c(2, 5)))) {
    expect_equal(acting(replace(edges, "weight", list(weight))), both_ways)
  }
  expect_refusal(acting(replace(edges, "weight", list(c("2", "n/a")))), "row 2 of `network`: the weight is \"n/a\"")
})

test_that("a graph's attributes are known by their names", {
  graph <- igraph::graph_from_data_frame(stats::setNames(edges, c("from", "to", "Weight")))
  expect_equal(acting(graph), one_way)
  backwards <- igraph::set_edge_attr(igraph::make_graph(c(3, 2, 2, 1)), "weight", value = c(2, 5))
  for (name in c("name", "Name", "id", "label")) {
    expect_equal(acting(igraph::set_vertex_attr(backwards, name, value = 3:1)), one_way)
  }
  expect_equal(acting(igraph::set_vertex_attr(backwards, "id", value = c("n0", "n1", "n2"))), one_way[3:1, 3:1])
  expect_suspect(acting(igraph::set_edge_attr(graph, "time", value = 1:2)), "have \"time\", which is ignored")
})

test_that("a graph that differs from its adjacency matrix says so, and how to add its edges up", {
  repeated <- igraph::make_graph(c(1, 2, 2, 1, 2, 3), directed = FALSE)
  expect_suspect(expect_equal(acting(repeated), sign(both_ways)), "Edge 2 of `network` joins \"1\", \"2\" again")
  summed <- igraph::simplify(igraph::set_edge_attr(repeated, "weight", value = 1))
  expect_equal(expect_silent(acting(summed)), acting(igraph::as_adjacency_matrix(repeated)))
  expect_silent(acting(igraph::make_graph(c(1, 2, 2, 1, 2, 3))))
})

test_that("a table that suggests a direction is warned of until `directed` is set", {
  named <- stats::setNames(edges, c("infector", "infectee", "weight"))
  for (table in list(cbind(edges, Type = "Directed"), cbind(edges, directed = TRUE), named)) {
    expect_equal(expect_suspect(acting(table), "suggests a direction"), both_ways)
    expect_equal(expect_silent(acting(table, TRUE)), one_way)
  }
  expect_equal(expect_silent(acting(cbind(edges, Type = "Undirected"))), both_ways)
})

test_that("a weighted row that comes twice is warned of, but not an edge listed from both ends", {
  expect_equal(expect_suspect(acting(edges[c(1, 2, 2), ]), "row 3 of `network`: the weight is 5"), both_ways)
  expect_equal(expect_silent(acting(rbind(edges, data.frame(from = 2, to = 1, weight = 2)))), both_ways)
})
