# @package _global_
parts: [fig1]
