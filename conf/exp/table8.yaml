# @package _global_
parts: [table8]
