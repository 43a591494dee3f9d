agents <- data.frame(id = c("a", "b", "c", "d"), home = c(1, 1, 1, NA), class = c("x", "y", "x", "x"))
edges <- data.frame(from = c("a", "c", "c"), to = c("b", "b", "d"))
adjacency <- matrix(c(0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0), 4, dimnames = list(agents$id, agents$id))

# The chances that a, b and d are infected by c.
risks <- function(network, ..., time = 1) {
  model <- agent_model("sir", agents, 0.1, 0.1, 0.1, network)
  unname(transition_probabilities(model, list(..., reporting = 1), c("S", "S", "I", "S"), time)[-3, "I"])
}

test_that("every form of one network gives the same model", {
  skip_if_not_installed("igraph")
  skip_if_not_installed("Matrix")
  sparse <- Matrix::Matrix(adjacency, sparse = TRUE)
  forms <- list(
    edges,
    edges[3:1, 2:1],
    stats::setNames(edges, c("i", "j")),
    as.data.frame(lapply(edges, factor)),
    rbind(edges, data.frame(from = "b", to = "a")),
    adjacency,
    unname(adjacency),
    adjacency > 0,
    adjacency[4:1, c(2, 1, 4, 3)],
    sparse,
    sparse != 0,
    Matrix::Matrix(adjacency, sparse = FALSE),
    Matrix::sparseMatrix(1:3, 2:4, symmetric = TRUE),
    contact_layer(adjacency * upper.tri(adjacency), directed = FALSE),
    igraph::graph_from_data_frame(edges[3:1, ], directed = FALSE),
    igraph::make_ring(4, circular = FALSE)
  )
  for (network in forms) {
    expect_equal(risks(network), c(0, 0.05, 0.1))
  }
})

test_that("weights, directions and counts act as documented", {
  skip_if_not_installed("igraph")
  weighted <- cbind(edges, weight = c(3, 1, 2))
  expect_equal(risks(weighted), c(0, 0.025, 0.1))
  expect_equal(risks(contact_layer(weighted, "count")), c(0, 0.1, 0.2))
  one_way <- data.frame(from = c("c", "d"), to = c("b", "c"), weight = 2)
  expect_equal(risks(contact_layer(one_way, "count", directed = TRUE)), c(0, 0.2, 0))
  expect_equal(risks(contact_layer(igraph::graph_from_data_frame(one_way), "count")), c(0, 0.2, 0))
  expect_equal(risks(contact_layer(replace(0 * adjacency, cbind(3:4, 2:3), 2), "count", directed = TRUE)), c(0, 0.2, 0))
})

test_that("groups, layers and periods act as documented", {
  expect_equal(risks(NULL), rep(0.025, 3))
  expect_equal(risks(~home), c(0.05, 0.05, 0))
  expect_equal(risks(~ home:class), c(0.1, 0, 0))
  layers <- list(home = ~home, class = contact_layer(~class, "count", coefficient = FALSE), all = NULL)
  expect_equal(risks(layers, contact = c(all = 4, home = 2)), c(0.3, 0.2, 0.2))
  closing <- contact_layer(list(~class, edges[0, ]), start = c(0, 5))
  expect_equal(risks(closing, time = 5), c(0.05, 0, 0.05))
  expect_equal(risks(closing, time = 6), c(0, 0, 0))
})

test_that("a bad edge is named by its row", {
  expect_refusal(risks(rbind(edges, c("a", "zed"))), "row 4 of `network`: the id is \"zed\", but no agent has it")
  expect_refusal(risks(list(work = rbind(edges, c(NA, "a")))), "row 4 of `network$work`: the id is NA")
  expect_refusal(risks(rbind(edges, c("d", "d"))), "row 4 of `network`: the id at both ends is \"d\"")
  expect_refusal(risks(cbind(edges, weight = c(1, -1, 1))), "row 2 of `network`: the weight is -1")
  expect_refusal(
    risks(cbind(edges[c(1, 2, 1), ], weight = 1:3)),
    "but row 1 of `network` gives the same edge the weight 1"
  )
  expect_refusal(risks(replace(adjacency, 2, NA)), "row 2, column 1 of `network`: the weight is NA")
  expect_refusal(
    risks(replace(adjacency, 3, 1)),
    "row 3, column 1 of `network`: the weight is 1, but the matrix is not"
  )
  expect_refusal(risks(data.frame(day = 1, i = "a", j = "b")), "needs two columns of ids")
  expect_refusal(risks(cbind(edges, time = 1:3)), "column \"time\", which would be ignored")
  expect_refusal(risks(matrix(0, 3, 3)), "is for 3 agents, but there are 4")
  expect_refusal(risks(~ home + class), "one grouping")
  expect_refusal(risks(list(edges, edges)), "a different name for each")
  expect_refusal(risks(contact_layer(list(edges, edges), start = c(1, 2))), "must begin at the model's start")
})
