# Writes expected_*.csv. Usage: Rscript expected.R FOLDER, where FOLDER holds the two data sets.
library(survival)
folder <- commandArgs(TRUE)[1]

# Dementia begins at the midpoint of the interval in which it was found.
p <- read.csv(file.path(folder, "paquid1000.csv"))
p$onset <- (p$l + p$r) / 2
m <- read.csv(file.path(folder, "mgus2.csv"))
m$onset <- m$age + m$ptime / 12
stays <- list(
  paquid_incidence = with(p, data.frame(a = e, b = ifelse(dementia, onset, t), y = dementia)),
  paquid_mortality = with(p, data.frame(a = e, b = ifelse(dementia, onset, t), y = death * !dementia)),
  paquid_care = with(p[p$dementia == 1, ], data.frame(a = onset, b = t, y = death)),
  mgus2_incidence = with(m, data.frame(a = age, b = onset, y = pstat)),
  mgus2_mortality = with(m, data.frame(a = age, b = onset, y = death * !pstat)),
  mgus2_care = with(m[m$pstat == 1, ], data.frame(a = onset, b = age + futime / 12, y = death))
)

by_age <- function(name) {
  s <- stays[[name]]
  # Whole months are exact in binary, and twelfths of a year are not.
  scale <- if (startsWith(name, "mgus2")) 12 else 1
  if (scale == 12) s[c("a", "b")] <- round(s[c("a", "b")] * 12)
  fit <- suppressWarnings(pyears(Surv(b - a, y) ~ tcut(a, 20:110 * scale), s, scale = scale))
  rows <- data.frame(set = name, age = 20:109, exposure = c(fit$pyears), events = c(fit$event))
  rows[rows$exposure > 0 | rows$events > 0, ]
}
write.csv(do.call(rbind, lapply(names(stays), by_age)), "expected_exposures.csv", row.names = FALSE, quote = FALSE)

# Gompertz's law by its profile likelihood: for a slope a, the level has a closed form.
gompertz <- function(name) with(stays[[name]], {
  level <- function(k) log(sum(y) * k / sum(exp(k * b) - exp(k * a)))
  top <- optimize(function(k) sum(y * (k * b + level(k))) - sum(y), c(-0.11, 0.5), maximum = TRUE, tol = 1e-12)
  data.frame(set = name, a = top$maximum, b = level(top$maximum), log_likelihood = top$objective)
})
write.csv(do.call(rbind, lapply(names(stays), gompertz)), "expected_gompertz.csv", row.names = FALSE, quote = FALSE)
