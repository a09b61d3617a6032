# Boots the Rails application in the current folder, and prints the owner of each method of a model, a controller and a view.
require "json"
require "./config/environment"

ActiveRecord::Migration.suppress_messages { load "db/schema.rb" }
Rails.application.eager_load!

NAME = Module.instance_method(:name)

# Rails names a model's modules of generated methods, though no constant may hold them.
def label(owner)
  return NAME.bind_call(owner) unless owner.singleton_class?

  "#<Class:#{NAME.bind_call(ObjectSpace.each_object(owner).find { _1.singleton_class.equal?(owner) })}>"
end

controller = OrdersController.new
objects = { record: Order.new, model: Order, controller:, view: controller.view_context }
owners = objects.transform_values do |object|
  plain = object.is_a?(Class) ? Object : Object.new
  names = (object.methods + object.private_methods).grep(/\A[a-z_]\w*[?!]?\z/).sort
  given = names.reject { |name| plain.respond_to?(name, true) && plain.method(name).owner.equal?(Kernel.instance_method(:method).bind_call(object, name).owner) }
  given.to_h { |name| [name, label(Kernel.instance_method(:method).bind_call(object, name).owner)] }
end
print JSON.generate(owners)
