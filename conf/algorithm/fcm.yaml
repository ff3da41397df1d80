title: FCM
target: baselines.fcm.cluster
params: {stop: objective}  # Or memberships.
complexity: O(n)
