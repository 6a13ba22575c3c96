# One image for the head, the workers and the driver, so that all versions match.
#   docker build -f scripts/cluster/Dockerfile -t stocksweep .
FROM python:3.11-slim

# KubeRay's health probes call wget, and the build records the commit with git.
RUN apt-get update && apt-get install -y --no-install-recommends git wget \
    && rm -rf /var/lib/apt/lists/*
COPY . /opt/stocksweep
# KubeRay submits the job through Ray's dashboard, which ray[default] brings.
RUN pip install --no-cache-dir -c /opt/stocksweep/requirements.txt /opt/stocksweep "ray[default]"
