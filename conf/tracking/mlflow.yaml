kind: mlflow
uri: null  # null: MLFLOW_TRACKING_URI, or sqlite:///mlflow.db in the current folder
experiment: null  # a name, or id:7. null: MLFLOW_EXPERIMENT_NAME, MLFLOW_EXPERIMENT_ID, or rrap_runner
