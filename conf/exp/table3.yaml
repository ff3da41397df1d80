# @package _global_
parts: [table3]
