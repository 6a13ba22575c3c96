# For Ray's cluster launcher, on AWS. docs/clusters.md has the commands.
# First set the region in both places, and replace YOUR_IMAGE_ID with an image of that region:
# Ubuntu 22.04 or later, with Docker. Without one, Ray would choose Ubuntu 18.04.
cluster_name: stocksweep
auth_mode: token
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: eu-central-1
  # Otherwise, instances are only stopped, and their disks stay billed.
  cache_stopped_nodes: false
auth:
  ssh_user: ubuntu
docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: stocksweep
  # The driver reaches the bucket through the head's role, so there are no keys to hand out. The
  # role that Ray makes may use all of S3. For a narrower one, give the head an IamInstanceProfile.
  head_run_options: ["--env AWS_EC2_METADATA_DISABLED=false", "--env AWS_REGION=eu-central-1"]

head_node_type: head
available_node_types:
  head:
    node_config:
      InstanceType: c7i.xlarge
      ImageId: &image YOUR_IMAGE_ID
      # An image's own disk may be too small for Ray's container.
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 100, VolumeType: gp3, DeleteOnTermination: true}
    # The driver keeps the head's other CPUs.
    resources: {CPU: 2}
  worker:
    node_config: {InstanceType: c7i.4xlarge, ImageId: *image, BlockDeviceMappings: *disk}
    resources: {}
    min_workers: 0
    max_workers: 8

file_mounts:
  ~/stocksweep/dist: ./dist
  ~/stocksweep/requirements.txt: ./requirements.txt
setup_commands:
  - pip install -c ~/stocksweep/requirements.txt ~/stocksweep/dist/*.whl
# A second `ray up` runs these again, in containers that hold nothing but this cluster.
head_start_ray_commands:
  - ray stop
  - ray start --head --port=6379 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address="$RAY_HEAD_IP:6379"
