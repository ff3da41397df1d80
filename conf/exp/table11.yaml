# @package _global_
parts: [table11]
