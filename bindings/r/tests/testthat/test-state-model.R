test_that("exits compete, split, and feel each source's infectiousness", {
  model <- state_model(
    list(
      infection = infection("S", c("I", "A"), ~w, split = 0.25),
      shot = transition("S", "V", c(0.1, 0.2, 0.3)),
      breakthrough = infection("V", "I", 2, sources = "A")
    ),
    data.frame(w = c(1, 0, 2)),
    infectious = list(I = 1, A = ~ w - 1),
    initial = list(I = 0.2, A = ~1),
    step_size = 0.5
  )
  theta <- list(infection = c(0.1, 0.3), infectious_A = -0.5, initial_A = log(3))
  expect_equal(model_parameters(model)$name[c(1, 3, 4)], c("initial_A[(Intercept)]", "infection[w]", "infectious_A[w]"))
  expect_equal(transition_probabilities(model, theta)[1, ], c(S = 0.2, I = 0.2, A = 0.6, V = 0))
  force <- exp(0.4) * (1 + exp(-1)) / 3
  leaves <- 1 - exp(-0.5 * (force + 0.1))
  expected <- c(S = 1 - leaves, leaves * c(I = 0.25 * force, A = 0.75 * force, V = 0.1) / (force + 0.1))
  expect_equal(transition_probabilities(model, theta, c("S", "I", "A"))[1, ], expected)
  expect_equal(transition_probabilities(model, theta, c("V", "I", "A"))[1, "V"], exp(-0.5 * 2 * exp(-1) / 3))
})

test_that("stages and dwell laws give their stays", {
  model <- function(...) {
    ends <- list(end = record_of("R", detection = 1, until = 4))
    state_model(list(cure = transition("I", "R", ...)), 1, observe = ends)
  }
  ends_at_three <- function(model, theta = NULL) chance_of(model, data.frame(id = 1, time = 3), theta)
  go <- 1 - exp(-2 * 0.4)
  expect_equal(ends_at_three(model(0.4, stages = 2)), 2 * go^2 * (1 - go))
  expect_equal(ends_at_three(model(dwell = c(0.1, 0.6, 0.3))), 0.3)
  expect_equal(ends_at_three(model(0.4, dwell = "gamma"), c(cure_shape = 3)), diff(pgamma(2:3, 3, 1.2)))
  expect_equal(ends_at_three(model(0.4, dwell = "lognormal", shape = 0.5)), diff(plnorm(2:3, log(2.5) - 0.125, 0.5)))
  expect_equal(ends_at_three(model(0.4, dwell = "weibull", shape = 2)), diff(pweibull(2:3, 2, 2.5 / gamma(1.5))))
  expect_equal(mean_stays(model(0.4, stages = 2))[1, ], c(I = 2 / go, R = Inf))
  run <- particle_filter(model(dwell = c(0.1, 0.6, 0.3)), data.frame(id = 1, time = 3), seed = 1)
  expect_output(print(summary(run)), "mean stay +2.2 in I")
})

test_that("kernels and mixing matrices give their pressure", {
  agents <- data.frame(x = c(0, 3, 0), y = c(0, 4, 2), group = c("old", "young", "old"))
  pressure <- function(network, theta = NULL) {
    model <- state_model(list(infection = infection("S", "I", 1)), agents, initial = list(I = 0.5), network = network)
    preset <- agent_model("sis", agents, 0.5, 1, 0.5, network, transmission = "exponential")
    laws <- lapply(list(model, preset), transition_probabilities, theta, c("S", "I", "I"))
    expect_equal(laws[[1]][1, ], laws[[2]][1, ])
    -log(laws[[1]][1, "S"])
  }
  distances <- c(5, 2)
  expect_equal(pressure(spatial_kernel(~ x + y, "power"), c(kernel = 2)), sum(distances^-2))
  expect_equal(pressure(spatial_kernel(~ x + y), c(kernel = 2)), sum(exp(-distances / 2)))
  expect_equal(pressure(spatial_kernel(~ x + y, "cauchy"), c(kernel = 2)), sum(1 / (1 + (distances / 2)^2)))
  contacts <- rbind(young = c(old = 5, other = 6, young = 7), old = c(0.2, 9, 0.3), other = 1)
  for (form in list(contacts, as.data.frame(contacts), data.frame(group = rownames(contacts), contacts))) {
    expect_equal(pressure(mixing_matrix(~group, form)), 0.2 / 2 + 0.3)
  }
  expect_refusal(pressure(mixing_matrix(~group, contacts[-1, -3])), "row 2 of `agents`: group is \"young\"")
  expect_refusal(mixing_matrix(~group, unname(contacts)), "row and column names")
  expect_refusal(mixing_matrix(~group, contacts[-1, -1]), "the name is \"old\", but the columns are")
  expect_refusal(pressure(spatial_kernel(~x, "power")), "agent 1 and agent 3 are at one place")
})

test_that("a faulty diagram is refused by name", {
  cure <- list(cure = transition("I", "R"))
  expect_refusal(state_model(cure, 2, initial = list(X = 0.1)), "\"X\"")
  expect_refusal(state_model(cure, 2, infectious = "X"), "\"X\"")
  expect_refusal(state_model(cure, 2, observe = list(a = count_of("X"))), "\"X\"")
  expect_refusal(state_model(c(cure, list(b = transition("Z", "R"))), 2), "no agent can reach the state \"Z\"")
  expect_refusal(state_model(list(a = transition("I", "R", stages = 1e6)), 2), "stages of a")
  expect_refusal(state_model(list(a = transition("I", "R", 1, dwell = 1)), 2), "both a rate and")
  expect_refusal(state_model(list(a = transition("I", "R", ~time, dwell = "gamma")), 2), "cannot change in time")
  expect_refusal(state_model(list(a = transition("I", "R", -1)), 2), "element 1 of `a`: the value is -1")
  expect_refusal(state_model(unname(cure), 2), "`transitions` must be a list with a different name")
  expect_refusal(state_model(cure, 2, observe = count_of("I")), "`observe` must be a list")
  expect_refusal(state_model(cure, 2, initial = 0.1), "`initial` must be a list")
  expect_refusal(transition("I", "R", stages = 2, dwell = "gamma"), "not both")
  expect_refusal(count_of("I", "I"), "either `states`")
})

test_that("a custom model takes streams, several infectious states and moves", {
  model <- function(...) {
    dynamics <- function(previous, theta, time) {
      list(A = 0.5 * (previous == "A"), I = 0.5 * (previous != "R"), R = (previous == "R") + 0.5 * (previous == "I"))
    }
    custom_model(dynamics, function(theta) list(A = 1), 1, c("R", "A", "I"), infectious = c("A", "I"), ...)
  }
  expect_equal(chance_of(model(), c(1, 1, 1), c(cases = 1)), 0.75)
  onsets <- list(onsets = record_of("I", detection = 1, until = 4))
  interval <- data.frame(id = 1, earliest = 2, latest = 3)
  expect_equal(chance_of(model(observe = onsets, moves = list(A = "I", I = "R")), interval), 0.25 + 0.125)
  moves <- data.frame(to = c("I", "R"), from = c("A", "I"))
  expect_equal(chance_of(model(observe = onsets, moves = moves), interval), 0.25 + 0.125)
  expect_refusal(chance_of(model(observe = onsets), interval), "is an interval, but an agent can have several")
  expect_refusal(model(observe = onsets, family = "poisson"), "give it to count_of()")
})

test_that("a mixing matrix is read from a file as people save it", {
  for (package in c("readr", "data.table")) skip_if_not_installed(package)
  readers <- list(read.csv, function(file) readr::read_csv(file, col_types = list(), name_repair = "minimal"))
  file <- withr::local_tempfile()
  for (reader in c(readers, data.table::fread)) {
    read <- function(...) {
      writeLines(c(...), file)
      mixing_matrix(~band, reader(file))$matrix
    }
    expected <- rbind("0-4" = c("0-4" = 2.5, "65+" = 0.75), "65+" = c(1.25, 3))
    expect_equal(read("band,0-4,65+", "0-4,2.5,0.75", "65+,1.25,3"), expected)
    expect_equal(read("65+,0-4,band", "0.75,2.5,0-4", "3,1.25,65+"), expected)
    expect_equal(read("band,0-4,65+,", "0-4,2.5,0.75,", "65+,1.25,3,", ",,,"), expected)
    expect_equal(read(",0-4,65+,total,note", "0-4,2.5,0.75,3.25,new", "65+,1.25,3,4.25,"), expected)
    expect_refusal(read("band,0-4,65+", "0-4,2.5,n/a", "65+,1.25,3"), "row 1 of `matrix`, column \"")
    expect_refusal(read("band,0-4,65+", "0-4,2.5,0.75", "65+,1,3", "Total,3.5,3.75"), "the name is \"Total\"")
    expect_refusal(read("band,0-4", "0-4,2.5", "65+,1.25"), "the name is \"65+\", but the columns are")
  }
  expect_refusal(mixing_matrix(~band, read.csv(text = "band;a;b\na;1;2\nb;3;4")), "another separator")
  numbered <- matrix(c(2, 1, 1, 2), 2, dimnames = list(c("1", "2"), c("1", "2")))
  expect_equal(mixing_matrix(~band, read.csv(text = "band,01,02\n01,2,1\n02,1,2"))$matrix, numbered)
  expect_equal(mixing_matrix(~band, data.frame("1" = 2:1, "2" = 1:2, check.names = FALSE))$matrix, numbered)
})

test_that("coordinates as text are numbers, not categories", {
  model <- function(x) agent_model("sis", data.frame(x), network = spatial_kernel(~x))
  expect_equal(expect_no_warning(model(as.character(1:12 / 2)))$layers, model(1:12 / 2)$layers)
  expect_no_warning(expect_refusal(model(c("1", "2", "about 3")), "row 3 of `agents`: x is \"about 3\""))
})
