title: FCM + AIMK
target: baselines.fcm.cluster
runs: 1
params: {init: aimk}
variant_of: fcm
