module Pricing
  def total = subtotal + margin

  private

  def margin = 12
end

class Order
  include Pricing

  def subtotal = 100

  def dearer_than?(other) = cost > other.cost

  protected

  def cost = 80
end

class GiftOrder < Order
  undef_method :total
end
