skip_if_not_installed("bit64")

# The rows of the agents at the two ends of one directed edge.
linked <- function(agents, from, to, ...) {
  layer <- contact_layer(data.frame(from = from, to = to), directed = TRUE)
  agent_model("sis", agents, network = layer, ...)$layers[[1]]$periods[[1]]$edges + 1
}
with_ids <- function(ids, name = "id") stats::setNames(data.frame(ids), name)
chances <- function(agents, initial) {
  unname(transition_probabilities(static_model(agents, initial), c(reporting = 1))[, "I"])
}

test_that("a column of ids is found whatever its case and spaces", {
  for (name in c("ID", "Id", " id", "id.", "\ufeffid")) {
    expect_equal(expect_silent(linked(with_ids(c(3, 1, 2), name), 3, 2)), c(1, 3))
  }
  expect_equal(linked(with_ids(c(3, 1, 2), "Tag"), 3, 2, id = "tag"), c(1, 3))
  expect_equal(linked(data.frame(ID = c(3, 1, 2), id = c(2, 3, 1)), 3, 2), c(2, 1))
  expect_suspect(expect_equal(linked(with_ids(c(5, 5, 6), "ID"), 3, 2), c(3, 2)), "not taken from column \"ID\"")
})

test_that("row numbers still serve beside a column ID, but not beside one that was asked for", {
  agents <- with_ids(c("x", "y", "z"), "ID")
  expect_equal(expect_suspect(linked(agents, 3, "y"), "the id 3 is no agent's"), c(3, 2))
  expect_refusal(linked(agents, 3, 2, id = "ID"), "their ids begin \"x\", \"y\", \"z\"")
})

test_that("numbers that could be rows or other labels are questioned, but only when used", {
  for (agents in list(data.frame(person_id = c(3L, 2L, 1L)), data.frame(row.names = c(3L, 2L, 1L)))) {
    expect_silent(agent_model("sis", agents))
    expect_suspect(expect_equal(linked(agents, 3, 2), c(3, 2)), "the id 3 is taken as a row number")
  }
  expect_silent(linked(data.frame(home_id = c(1, 1, 2)), 3, 2))
})

test_that("an id is found in any spelling", {
  long <- c("9007199254740993", "9007199254740992")
  cases <- list(
    list(c(7, 1e5), "1e+05", "007"),
    list(c(7L, 100000L), factor(1e5), " 7.0"),
    list(c("007", "1e+05"), 100000L, 7),
    list(c("007", "100000"), "1e+05", "7"),
    list(factor(c("Bo", "Ann ")), "ann", "Bo\u00a0"),
    list(c("1.10", "1.2"), 1.2, 1.1),
    list(c(0.3, 2), 2, 0.1 + 0.2),
    list(bit64::as.integer64(c(7, 2^40)), 2^40, "7"),
    list(c(7, 2^40), bit64::as.integer64(2^40), bit64::as.integer64(7)),
    list(bit64::as.integer64(long), long[2], bit64::as.integer64(long[1]))
  )
  for (case in cases) {
    expect_equal(expect_silent(linked(with_ids(case[[1]]), case[[2]], case[[3]])), c(2, 1))
  }
})

test_that("ids that only look alike are not confused", {
  expect_refusal(linked(with_ids(c("1.1", "2")), "1.10", "2"), "the id is \"1.10\", but no agent has it")
  expect_refusal(linked(with_ids(c("100", "2")), "1E2", "2"), "but no agent has it")
  expect_refusal(linked(with_ids(c("1.10", "1.100", "2")), 1.1, 2), "could be any of \"1.10\", \"1.100\"")
  expect_suspect(linked(with_ids(c("1.1", "1.10", "2")), 1.1, "2"), "could be any of \"1.1\", \"1.10\"")
  expect_refusal(linked(with_ids(c(2^53, 2^53 + 1)), 1, 2), "read the ids as text")
  expect_refusal(linked(with_ids(bit64::as.integer64(c(0, NA))), 1, 2), "row 2 of `agents`: the id is NA")
  expect_refusal(linked(with_ids(bit64::as.integer64(0:1)), bit64::NA_integer64_, 1), "the id is NA")
  expect_suspect(expect_equal(linked(with_ids(c("a", "A")), "A", "a"), c(2, 1)), "differ only by case")
})

test_that("values named by id are put in order, however the names are spelt", {
  agents <- with_ids(c(2e5, 7, 1e5))
  for (ids in list(c(1e5, 2e5, 7), c("100000", "200000 ", "007"), c("X100000", "X200000", "X007"))) {
    expect_equal(expect_silent(chances(agents, stats::setNames(c(0.3, 0.1, 0.2), ids))), 1:3 / 10)
  }
  expect_equal(chances(agents, tapply(1:3 / 10, agents$id, mean)), 1:3 / 10)
  expect_equal(chances(agents, matrix(3:1 / 10, dimnames = list(rev(agents$id), "risk"))), 1:3 / 10)
  expect_refusal(chances(agents, c("7" = 0.1, "100000" = 0.2)), "it has none for 200000")
  expect_refusal(chances(agents, c("7" = 0.1, "8" = 0.2, "100000" = 0)), "\"8\" is no agent's id")
  expect_refusal(chances(agents, c("7" = 2, "200000" = 0, "100000" = 0)), "agent 7, element 1 of `initial`")
})

test_that("names that are not ids leave the order alone", {
  sorted <- data.frame(risk = 3:1 / 10, name = c("c", "b", "a"))[3:1, ]
  for (labels in list(rownames(sorted), sorted$name, c("low", "low", "high"))) {
    expect_equal(expect_silent(chances(sorted, stats::setNames(sorted$risk, labels))), 1:3 / 10)
  }
  expect_suspect(chances(sorted, c(b = 0.2, a = 0.1, c = 0.3)), "such as \"b\", are not ids")
  expect_suspect(chances(with_ids(c("a", "b")), c(b = 1)), "names only agent \"b\"")
  expect_suspect(expect_equal(chances(with_ids(2:1, "ID"), c("1" = 0.1, "2" = 0.2)), 1:2 / 10), "is assumed")
})

test_that("states, clusters and a custom start follow their names", {
  agents <- with_ids(c("a", "b", "c"))
  model <- agent_model("sis", agents, 0.1, 0, 0)
  law <- transition_probabilities(model, c(reporting = 1), c(C = "i", A = "S", B = "S "))
  expect_equal(unname(law[, "I"]), c(0, 0, 1))
  labels <- function(clusters) bif(model, 1, c(reporting = 1), "clustered", clusters)$recipe$labels
  expect_equal(labels(c(C = "y", B = "x", A = "x")), c(0, 0, 1))
  expect_refusal(labels(addNA(factor(c("x", NA, "y")))), "element 2 of `clusters`: the cluster is NA")
  expect_suspect(labels(c("x", "X", "y")), "differ only by case")
  ill <- c(c = 0.3, a = 0.1, b = 0.2)
  for (answer in list(list(S = 1 - ill, I = ill), cbind(S = 1 - ill, I = ill))) {
    custom <- custom_model(function(...) list(S = 1), function(theta) answer, agents)
    expect_equal(unname(transition_probabilities(custom, c(reporting = 1))[, "I"]), 1:3 / 10)
  }
})

test_that("an empty row is not an agent in silence", {
  expect_suspect(agent_model("sis", read.csv(text = c("home,sex", "1,f", ",", "1,m"))), "Row 2 of `agents` is empty")
})
