# @package _global_
parts: [table10]
