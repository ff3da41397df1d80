title: FCM
target: baselines.fcm.cluster
runs: 10
complexity: O(n)
