"""A linear classifier that keeps its learning curve and its fitted model."""

import joblib
from sklearn import datasets
from sklearn.linear_model import SGDClassifier
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sweep

DATA = {"wine": datasets.load_wine, "cancer": datasets.load_breast_cancer}


def train(seed, dataset="wine", rate=0.01, alpha=0.0001, epochs=15):
    trial = sweep.current_trial()
    x, y = DATA[dataset](return_X_y=True)
    x, x_held, y, y_held = train_test_split(x, y, stratify=y, random_state=seed)
    scaler = StandardScaler().fit(x)
    classifier = SGDClassifier(
        "log_loss", alpha=alpha, learning_rate="constant", eta0=rate, random_state=seed
    )
    model = make_pipeline(scaler, classifier)
    for epoch in range(1, epochs + 1):
        classifier.partial_fit(scaler.transform(x), y, classes=sorted(set(y)))
        loss = log_loss(y_held, model.predict_proba(x_held))
        trial.log(epoch, loss=loss)
    joblib.dump(model, trial.folder / "model.joblib")
    return {"loss": loss, "accuracy": model.score(x_held, y_held)}
