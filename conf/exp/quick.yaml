# @package _global_
parts: [table6]
datasets: [wine, balance-scale]
