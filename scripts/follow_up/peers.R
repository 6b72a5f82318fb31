# Rscript peers.R FOLDER HORIZON: from fit.csv, each peer's risk for the rows of test.csv.
suppressPackageStartupMessages({
  library(glmnet)
  library(ranger)
  library(survival)
})
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
horizon <- as.numeric(arguments[2])
set.seed(1)

training <- read.csv("fit.csv")
all <- rbind(training, read.csv("test.csv"))
is_training <- seq_len(nrow(all)) <= nrow(training)
columns <- all[setdiff(names(all), c("time", "event"))]
for (name in names(columns)) {
  values <- columns[[name]]
  if (is.character(values)) {
    columns[[name]] <- factor(values)
  } else if (anyNA(values)) {
    columns[[paste0(name, "_missing")]] <- as.numeric(is.na(values))
    columns[[name]][is.na(values)] <- median(values[is_training], na.rm = TRUE)
  }
}
columns <- Filter(function(values) length(unique(values)) > 1, columns)
# glmnet refuses a time of 0.
time <- pmax(training$time, 1e-6)

features <- model.matrix(~., columns)[, -1]
ridge <- cv.glmnet(features[is_training, ], Surv(time, training$event), family = "cox", alpha = 0, nfolds = 5)
hazard_ratio <- exp(drop(predict(ridge, features, s = "lambda.min")))
event_times <- time[training$event == 1 & time <= horizon]
breslow <- sum(1 / vapply(event_times, function(at) sum(hazard_ratio[is_training][time >= at]), 0))

# A forest's cost grows with the distinct times, so each is rounded up to a grid that holds the horizon.
grid <- sort(unique(c(horizon, quantile(time, 1:40 / 40, type = 1))))
rounded <- Surv(grid[findInterval(time, grid, left.open = TRUE) + 1], training$event)
forest <- ranger(x = columns[is_training, ], y = rounded, min.node.size = 15, respect.unordered.factors = "order", num.threads = 1)
curves <- predict(forest, columns[!is_training, ], num.threads = 1)

risks <- data.frame(
  cox = 1 - exp(-breslow * hazard_ratio[!is_training]),
  forest = 1 - curves$survival[, findInterval(horizon, curves$unique.death.times)]
)
write.csv(risks, "peers.csv", row.names = FALSE)
