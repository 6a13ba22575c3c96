# For Ray's cluster launcher, on AWS. From the checkout's root, with boto3 installed:
#   pip wheel --no-deps --wheel-dir dist .
#   ray up scripts/cluster/ray-cluster.yaml
# First put an image of your region in both ImageId lines: Ubuntu 22.04 or later, with Docker.
# Without one, Ray would choose Ubuntu 18.04. docs/clusters.md goes on from there.
cluster_name: stocksweep
auth_mode: token
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: eu-central-1
auth:
  ssh_user: ubuntu
docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: stocksweep
  # Results outlive the container.
  run_options: ["--volume stocksweep-results:/home/ray/results"]

head_node_type: head
available_node_types:
  head:
    node_config: {InstanceType: c7i.xlarge, ImageId: YOUR_IMAGE_ID}
    # The driver and MLflow's writer each keep one of the head's CPUs.
    resources: {CPU: 2}
  worker:
    node_config: {InstanceType: c7i.4xlarge, ImageId: YOUR_IMAGE_ID}
    resources: {}
    min_workers: 0
    max_workers: 8

file_mounts:
  ~/stocksweep/dist: ./dist
  ~/stocksweep/requirements.txt: ./requirements.txt
setup_commands:
  - pip install -c ~/stocksweep/requirements.txt ~/stocksweep/dist/*.whl
head_setup_commands:
  - sudo chown "$(id -u)" ~/results
# A second `ray up` runs these again, in containers that hold nothing but this cluster.
head_start_ray_commands:
  - ray stop
  - ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address="$RAY_HEAD_IP:6379"
