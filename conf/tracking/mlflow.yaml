kind: mlflow
uri: null  # null: MLFLOW_TRACKING_URI, or sqlite:///mlflow.db in the current folder
experiment: null  # null: MLFLOW_EXPERIMENT_NAME, or rrap_runner
