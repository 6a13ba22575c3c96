# Runs irace with its defaults. Each trial is a line to one pipe, answered on another.
# Arguments: the folder of the pipes and of parameters.txt, the budget, and the seed.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
questions <- fifo(file.path(arguments[1], "questions"), "w", blocking = TRUE)
answers <- fifo(file.path(arguments[1], "answers"), "r", blocking = TRUE)

send <- function(first, configuration) {
    values <- Filter(Negate(is.na), as.list(configuration))
    writeLines(paste(c(first, paste0(names(values), "=", unlist(values))), collapse = " "), questions)
    flush(questions)
}
runner <- function(experiment, scenario) {
    send(experiment$instance, experiment$configuration)
    list(cost = -as.numeric(readLines(answers, 1)))
}

scenario <- defaultScenario(list(
    targetRunner = runner, instances = 0:999, maxExperiments = as.integer(arguments[2]),
    seed = as.integer(arguments[3]), logFile = ""
))
# With its usual number of iterations, irace refuses so small a budget.
if (scenario$maxExperiments < 300) scenario$nbIterations <- 4
parameters <- readParameters(file.path(arguments[1], "parameters.txt"))
elites <- irace(scenario = scenario, parameters = parameters)
send("winner", removeConfigurationsMetaData(elites[1, ]))
