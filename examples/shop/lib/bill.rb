require_relative "order"

class Bill
  def initialize(order)
    @order = order
  end

  def profit
    @order.margin * 2
  end

  def expenses
    @order.cost
  end

  def net
    @order.send(:subtotal)
  end
end

Bill.new(Order.new)
GiftOrder.new.total
