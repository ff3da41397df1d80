# @package _global_
parts: [table1]
