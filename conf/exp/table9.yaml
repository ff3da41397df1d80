# @package _global_
parts: [table9]
