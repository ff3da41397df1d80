# @package _global_
parts: [table5]
