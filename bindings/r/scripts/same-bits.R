# Prints what tests/c/same_bits.c prints, from the same job done in R.
library(epismc)

print_bits <- function(name, value) {
  cat(name, " ", paste(writeBin(as.double(value), raw(), endian = "big"), collapse = ""), "\n", sep = "")
}

model <- agent_model("sis", data.frame(w = (0:19 - 10) / 8), initial = ~w, infection = ~w, recovery = ~w)
theta <- list(initial = c(-1.5, 0), infection = c(0.5, 1), recovery = c(-1, -0.5), reporting = 0.75)
counts <- data.frame(time = c(0, 1, 3:7), count = c(3, 4, 6, 5, 7, 6, 8))

for (method in c("bootstrap", "auxiliary", "controlled", "auto")) {
  print_bits(method, logLik(particle_filter(model, counts, theta, particles = 64, method = method, seed = 7)))
}
print_bits("simulate", sum(1:8 * simulate(model, theta = theta, times = 0:7, seed = 7)$count))
fit <- suppressWarnings(
  classes = "epismc_convergence",
  pmmh(
    model,
    counts,
    iterations = 50,
    warmup = 50,
    chains = 1,
    start = theta,
    method = "auxiliary",
    particles = 32,
    seed = 7
  )
)
print_bits("pmmh", as.array(fit)[50, 1, "reporting"])
