# @package _global_
parts: [fair]
